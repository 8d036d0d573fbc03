"""The array that starts afresh for each window: its results, and its bits on every engine."""

import numpy as np
import pytest

from rotarray.blocks.tracker.model import Model
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.restarted import solve
from rotarray.blocks.tracker.trace import Trace
from rotarray.fixed.formats import split_parts
from rotarray_firmware import CEngine
from rotarray_hdl import RtlEngine
from rotarray_hdl.blocks.tracker.sources import tracker_files
from rotarray_hdl.blocks.tracker.timing import cycles_per_result
from rotarray_hdl.simulators import lint
from support.restarted_arrays import as_snapshots, factors, make_array
from support.tracker_designs import assert_same_trace

COLOUR = {"noise.factor": [[1.0, 0.0, 0.0], [0.5, 1.0, 0.0], [-0.3, 0.4, 0.6]], "channels": 3}


def solved(plan, lower, thresholds):
    columns = plan.input.quantise(split_parts(as_snapshots(lower), plan.parts))[0]
    codes = np.array([plan.threshold_code(threshold) for threshold in thresholds])
    return solve(plan, columns.reshape(*lower.shape, plan.parts), codes)


@pytest.mark.parametrize(
    "changes", [{"channels": 8}, {"complex": False}, COLOUR, COLOUR | {"noise.whiten": True}]
)
def test_each_window_has_the_rank_of_its_own_svd(changes):
    plan = Plan(make_array(**changes))
    lower = factors(plan.design, 300)
    thresholds = np.geomspace(0.5, 0.01, len(lower))
    words = solved(plan, lower, thresholds)
    values = np.linalg.svdvals(np.linalg.solve(plan.noise_shape, lower)) / thresholds[:, None]
    is_clear = (np.abs(values - 1) > 0.02).all(axis=1)
    np.testing.assert_array_equal(words.rank[is_clear], (values > 1).sum(axis=1)[is_clear])
    assert len(set(words.rank)) > 3
    assert not words.overflow.any()


def run(engine, windows):
    design, traces = engine.design, []
    groups = factors(design, windows * design.bands).reshape(
        -1, design.bands, *[design.channels] * 2
    )
    with engine:
        for lower, threshold in zip(groups, np.geomspace(0.4, 0.02, windows), strict=True):
            engine.set_threshold(threshold)
            traces.append(
                engine.push(as_snapshots(lower, design.bands), len(lower) * design.channels)
            )
    return Trace.join(traces)


@pytest.mark.parametrize(
    "changes",
    [
        {"channels": 3},
        {"algorithm": "svd", "complex": False, "loading": 2.0**-12},
        pytest.param(
            COLOUR | {"algorithm": "svd", "bands": 2, "hdl.cells": 1, "fixed.word_bits": 32},
            marks=pytest.mark.slow,
        ),
        pytest.param(COLOUR | {"bands": 2, "hdl.cells": 2}, marks=pytest.mark.slow),
        pytest.param(
            COLOUR | {"noise.whiten": True, "complex": False, "fixed.word_bits": 10},
            marks=pytest.mark.slow,
        ),
    ],
)
def test_the_c_and_the_verilog_give_the_models_bits(changes):
    design = make_array(**changes)
    lint(tracker_files(Plan(design)), design.name)
    expected = run(Model(design), 7)
    assert_same_trace(run(CEngine(design), 7), expected)
    assert_same_trace(run(RtlEngine(design, "icarus", stalls=True), 7), expected)


def test_the_stated_cycles_are_those_of_the_slowest_window():
    design = make_array(complex=False)
    size = design.channels
    with RtlEngine(design, "icarus") as engine:
        engine.set_threshold(0.1)
        engine.push(as_snapshots(factors(design, 12)))
        cycles = np.diff(engine.result_cycles[size - 1 :: size])
    assert 0.9 * cycles_per_result(Plan(design)) < cycles.max() <= cycles_per_result(Plan(design))
