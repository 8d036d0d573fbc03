import pytest

from rotarray.blocks.tracker.plan import Plan
from rotarray_flow.jobs import cost as costing
from rotarray_flow.jobs.explore.costs import cost_order
from rotarray_flow.jobs.generate import explain
from rotarray_hdl.blocks.tracker.fitting import certain_shortages
from rotarray_hdl.dsp_blocks import DSP_BLOCKS, Product
from rotarray_hdl.synthesis import TARGETS, estimate
from support.tracker_designs import make_design


def estimate_for(changes):
    return estimate(Plan(make_design(**{"complex": False, "fixed.word_bits": 18} | changes)))


def test_the_estimate_is_near_yosys_for_eight_complex_channels():
    size = estimate_for({"channels": 8, "complex": True, "window.length": 32})
    assert size.dsps == 106
    assert size[:2] == pytest.approx((21_336, 15_411), rel=0.1)


@pytest.mark.parametrize("rotator", ["multiplier", "cordic"])
def test_longer_words_cost_more(rotator):
    changes = [{"fixed.rotator": rotator, "fixed.word_bits": bits} for bits in range(10, 33, 2)]
    luts = [estimate_for(change).luts for change in changes]
    assert luts == sorted(set(luts))


EIGHT_COMPLEX = {"channels": 8, "complex": True, "fixed.word_bits": 18}


@pytest.mark.parametrize(
    ("family", "product", "blocks"),
    [
        ("ecp5", Product(18, 18, is_signed=False), 1),
        ("ecp5", Product(20, 18), 2),
        ("ecp5", Product(32, 32), 4),
        ("xc7", Product(18, 25), 1),
        ("xc7", Product(26, 18), 2),
        ("xc7", Product(19, 19), 2),
        ("xc7", Product(18, 18, is_signed=False), 2),
        ("xc7", Product(35, 25), 2),
        ("ultrascale", Product(27, 18), 1),
        ("ultrascale", Product(28, 18), 2),
    ],
)
def test_a_product_is_tiled_with_the_familys_blocks(family, product, blocks):
    assert DSP_BLOCKS[family].count(product) == blocks


@pytest.mark.parametrize(
    ("family", "bits", "said"),
    [
        ("xc7", 18, "one bit more in each word would take 216"),
        ("xc7", 19, "one bit fewer in each word would take only 107"),
        ("ecp5", 24, "5 bits fewer in each word would take only"),
    ],
)
def test_explain_names_the_nearest_step(family, bits, said):
    design = make_design(**EIGHT_COMPLEX | {"fixed.word_bits": bits, "hdl.family": family})
    (row,) = (row for row in explain(design) if row.name == "DSPs")
    assert said in row.reason and family in row.reason


def test_explore_prefers_the_widths_that_fit_the_familys_blocks():
    def cheaper(family):
        even = make_design(**{"hdl.family": family, "fixed.word_bits": 19})
        uneven = even.changed({"fixed.word_bits": 18, "fixed.factor_bits": 22})
        return min((even, uneven), key=cost_order).fixed.word_bits

    assert (cheaper("ecp5"), cheaper("xc7")) == (19, 18)


@pytest.mark.parametrize(
    ("changes", "target", "site"),
    [({"complex": False}, "ice40", "ICESTORM_LC"), ({"channels": 8}, "ecp5", "MULT18X18D")],
)
def test_cost_says_at_once_what_cannot_fit_and_what_would(monkeypatch, changes, target, site):
    monkeypatch.setattr(costing, "synthesise", lambda *_, **__: pytest.fail("Yosys was run"))
    design = make_design(**changes)
    found = costing.cost(design, target=target)
    assert found.is_estimate and site in found.shortages
    assert f"hdl.cells = {found.changes_to_fit['hdl.cells']}" in costing.summary(found)
    assert not certain_shortages(Plan(design.changed(found.changes_to_fit)), TARGETS[target])
