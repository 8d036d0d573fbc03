import pytest

from rotarray.blocks.tracker.plan import Plan
from rotarray_hdl.synthesis import estimate
from support.tracker_designs import make_design


def estimate_for(changes):
    return estimate(Plan(make_design(**{"complex": False, "fixed.word_bits": 18} | changes)))


def test_the_estimate_is_near_yosys_on_a_design_that_the_fit_has_not_seen():
    size = estimate_for({"window.length": 32})
    assert size.dsps == 26
    assert size[:2] == pytest.approx((4953, 3782), rel=0.1)


@pytest.mark.parametrize("rotator", ["multiplier", "cordic"])
def test_longer_words_cost_more(rotator):
    changes = [{"fixed.rotator": rotator, "fixed.word_bits": bits} for bits in range(10, 33, 2)]
    luts = [estimate_for(change).luts for change in changes]
    assert luts == sorted(set(luts))
