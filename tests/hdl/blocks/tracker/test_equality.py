"""The Verilog gives the model's bits."""

import itertools
import random

import numpy as np
import pytest

from rotarray.blocks.tracker.model import Model
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.trace import Trace
from rotarray_hdl import RtlEngine
from rotarray_hdl.blocks.tracker.sources import tracker_files
from rotarray_hdl.simulators import lint
from support.rtl_designs import OPTIONS, grid, random_design
from support.tracker_designs import TRACKERS, assert_same_trace, hard_stimulus, make_design


def check(design, simulator, snapshots, every=1):
    lint(tracker_files(Plan(design)), design.name)
    samples = hard_stimulus(design, snapshots)
    expected = Model(design).push(samples, every)
    with RtlEngine(design, simulator, stalls=True) as engine:
        assert_same_trace(engine.push(samples, every), expected)
    return expected


@pytest.mark.parametrize("tracker", TRACKERS)
def test_icarus_gives_the_models_bits_and_no_x(tracker):
    design = make_design(channels=3, **TRACKERS[tracker], **{"window.length": 2})
    check(design, "icarus", 28)


@pytest.mark.parametrize(
    "case", [pytest.param(c, marks=[pytest.mark.slow] * (i % 3 > 0)) for i, c in enumerate(OPTIONS)]
)
def test_every_option_under_back_pressure(case):
    design = make_design(**OPTIONS[case])
    trace = check(design, "verilator", 150 * design.bands)
    assert trace.rank.min() < trace.rank.max()
    assert trace.overflow.any() or "narrowed" not in case


@pytest.mark.slow
@pytest.mark.parametrize("case", OPTIONS)
def test_no_option_lets_an_x_out(case):
    design = make_design(**OPTIONS[case])
    check(design, "icarus", 4 * design.bands)


@pytest.mark.slow
@pytest.mark.parametrize("changes", random.Random(2).sample(grid(), 6), ids=str)
def test_a_sample_of_sizes_and_widths(changes):
    check(make_design(**changes), "verilator", 300, every=3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_any_design_is_clean_under_lint(seed):
    design = random_design(seed)
    lint(tracker_files(Plan(design)), design.name)


@pytest.mark.parametrize("tracker", ["sliding-surv", "ulv"])
def test_blocks_and_a_change_of_threshold(tracker):
    design = make_design(channels=3, **TRACKERS[tracker], **{"window.length": 2})
    samples = hard_stimulus(design, 200)
    cuts = [0, 0, 1, 37, 90, 200]

    def run(engine):
        traces = []
        for start, stop in itertools.pairwise(cuts):
            if start == 37:
                engine.set_threshold(0.05)
            traces.append(engine.push(samples[start:stop], 7))
        return Trace.join(traces)

    expected = run(Model(design))
    assert not np.array_equal(expected.rank, Model(design).push(samples).rank)
    with RtlEngine(design) as engine:
        assert_same_trace(run(engine), expected)


def test_one_name_at_two_sizes_in_one_process():
    designs = [make_design(channels=size, complex=False) for size in (2, 3)]
    with RtlEngine(designs[0], "icarus") as small, RtlEngine(designs[1], "icarus") as large:
        for design, engine in zip(designs, (small, large), strict=True):
            samples = hard_stimulus(design, 14)
            assert_same_trace(engine.push(samples, 2), Model(design).push(samples, 2))
