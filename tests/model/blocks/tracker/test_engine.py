import numpy as np
import pytest
from fxpmath import Fxp

from rotarray import FloatModel, InputError, Model, Trace
from support.tracker_designs import TRACKERS, assert_same_trace, hard_stimulus, make_design


@pytest.mark.parametrize("engine", [Model, FloatModel])
@pytest.mark.parametrize("tracker", TRACKERS)
def test_results_do_not_depend_on_the_blocks(tracker, engine):
    design = make_design(bands=3, output="residual", **TRACKERS[tracker])
    samples, running = hard_stimulus(design), engine(design)
    pieces = [running.push(block, 7) for block in np.split(samples, [0, 1, 1, 50, 311])]
    assert_same_trace(Trace.join(pieces), engine(design).push(samples, 7))


@pytest.mark.parametrize("tracker", TRACKERS)
def test_bands_are_independent_trackers(tracker):
    design = make_design(**TRACKERS[tracker])
    samples = hard_stimulus(design, 600)
    together = Model(design.changed({"bands": 3})).push(samples, 1)
    for band in range(3):
        alone = Model(design).push(samples[band::3], 1)
        np.testing.assert_array_equal(together.factor[band::3], alone.factor)


def test_one_name_at_two_sizes_runs_side_by_side():
    engines = [Model(make_design(channels=channels)) for channels in (3, 5)]
    for row in range(5):
        ranks = [e.push(0.9 * np.eye(5)[row, None, : e.design.channels]).rank[0] for e in engines]
        assert ranks == [min(row + 1, 3), row + 1]


def test_fxp_arrays_go_in_and_come_out():
    design = make_design(complex=False)
    samples, engine = hard_stimulus(design, 30), Model(design)
    trace = engine.push(Fxp(samples, dtype="fxp-s16/15"), 10)
    assert_same_trace(trace, Model(design).push(samples, 10))
    factor = engine.as_fxp(trace)["factor"]
    assert factor.dtype == engine.plan.factor.dtype
    np.testing.assert_array_equal(factor.get_val(), trace.factor)


def test_full_scale_only_changes_the_units():
    design = make_design()
    samples = hard_stimulus(design)
    scaled = Model(make_design(full_scale=4096, threshold=2048)).push(samples * 4096, 1)
    np.testing.assert_array_equal(scaled.factor, Model(design).push(samples, 1).factor * 4096)


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        (np.zeros((4, 3)), "one row of 4 channels"),
        (np.zeros(4), "one row of 4 channels"),
        ([[0, 0, 0, 0], [0]], "one row of 4 channels"),
        (np.full((1, 4), 1j), "Set complex = true"),
        ([[0] * 4, [0, np.nan, 0, 0]], "snapshot 1 holds NaN"),
    ],
)
def test_bad_snapshots_are_refused(samples, message):
    with pytest.raises(InputError, match=message):
        Model(make_design(complex=False)).push(samples)


@pytest.mark.parametrize("threshold", [0, -1, 1e9, np.nan])
def test_a_threshold_that_the_words_cannot_hold_is_refused(threshold):
    with pytest.raises(InputError, match="above 0 and below"):
        Model(make_design()).set_threshold(threshold)
