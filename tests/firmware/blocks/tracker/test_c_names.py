import pytest

from rotarray import InputError, Model
from rotarray_firmware import CEngine
from support.tracker_designs import assert_same_trace, hard_stimulus, make_design


@pytest.mark.parametrize("name", ["target", "port"])
def test_a_design_may_be_named_like_the_runners_own_headers(name):
    design = make_design(name=name, channels=2, complex=False)
    samples = hard_stimulus(design, 50)
    with CEngine(design) as engine:
        assert_same_trace(engine.push(samples, 10), Model(design).push(samples, 10))


@pytest.mark.parametrize("name", ["golden", "stream_harness"])
def test_a_name_that_would_clash_is_refused(name):
    with pytest.raises(InputError, match=f"Try '{name}_array'"):
        make_design(name=name)
