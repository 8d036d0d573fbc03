"""The formulas for cycles and latency against simulation."""

import numpy as np
import pytest

from rotarray.blocks.tracker.plan import Plan
from rotarray_hdl import RtlEngine
from rotarray_hdl.blocks.tracker.timing import cycles_per_snapshot, latency
from rotarray_hdl.blocks.tracker.worst_case import slowest_snapshots
from support.tracker_designs import TRACKERS, hard_stimulus, make_design


def sustained(design, snapshots, count):
    """Mean cycles between the last `count` results."""
    with RtlEngine(design) as engine:
        engine.push(snapshots)
        return (engine.result_cycles[-1] - engine.result_cycles[-1 - count]) / count


@pytest.mark.parametrize(
    "changes",
    [
        {},
        pytest.param({"bands": 16}, marks=pytest.mark.slow),
        pytest.param({"bands": 3, "hdl.cells": 3, "output": "residual"}, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_the_formula_equals_the_simulation_on_the_slowest_data(changes):
    design = make_design(complex=False, **changes, **{"fixed.word_bits": 18})
    plan = Plan(design)
    period = plan.period * design.bands
    measured = sustained(design, slowest_snapshots(plan, periods=3), period)
    assert measured == pytest.approx(cycles_per_snapshot(plan), rel=1e-12)


@pytest.mark.parametrize("tracker", TRACKERS)
def test_no_snapshot_takes_longer_than_the_formulas_allow(tracker):
    design = make_design(channels=3, **TRACKERS[tracker], **{"window.length": 2})
    plan, samples = Plan(design), hard_stimulus(design, 400)
    with RtlEngine(design) as engine:
        engine.push(samples)
        assert np.diff(engine.result_cycles).mean() <= cycles_per_snapshot(plan)
        # One at a time, the next snapshot's samples start just after a result.
        ends = [engine.result_cycles[-1]]
        for row in samples:
            engine.push(row[None])
            ends.append(engine.result_cycles[0])
    longest = np.diff(ends).max() - design.channels
    assert 0.7 * latency(plan) < longest - 3 <= latency(plan)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("channels", [4, 8, 16])
def test_cycles_stay_within_their_budget(channels, is_complex):
    changes = {"fixed.word_bits": 18, "window.length": 32, "window.refresh": 160}
    design = make_design(channels=channels, complex=is_complex, **changes)
    assert cycles_per_snapshot(Plan(design)) <= 64 * channels + 64
    assert cycles_per_snapshot(Plan(design.changed({"bands": 16}))) <= 16 * channels
