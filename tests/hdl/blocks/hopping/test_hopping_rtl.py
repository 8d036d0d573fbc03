"""A hopping design's Verilog: its bits, and the rate that it states."""

import numpy as np
import pytest

from rotarray.block.trials import Trial, corner_run
from rotarray.blocks.table import block_for
from rotarray_flow.jobs.verify.equality import equal_bits
from rotarray_hdl.runner import RtlRunner
from rotarray_hdl.side import verilog_side
from rotarray_hdl.simulators import lint
from support.hopping_designs import COLOURED, make_hopping

SMALL = {"fixed.word_bits": 14, "hdl.cells": 1, "window.length": 4}
LOOK = {"array.spacing": 0.5, "beam.look": 10.0}
slow = pytest.mark.slow


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param(COLOURED | LOOK | {"window.hop": 2, "hdl.lanes": 3}, marks=slow),
        pytest.param({"complex": False, "hdl.lanes": 2, "fixed.input_bits": 30}, marks=slow),
    ],
)
def test_the_verilog_has_the_models_bits_under_stalls(changes):
    block = block_for(make_hopping(**SMALL | changes))
    lint(verilog_side(block).modules(), block.name)
    corners = corner_run(block, 10)
    equal_bits(Trial("rtl", lambda: block.engine(RtlRunner(block, "icarus", stalls=True)), corners))


def run_flat_out(design, hop):
    """Loud noise, whose rank is full, with every state read out."""
    block = block_for(design.changed({"window.length": hop}))
    rows = np.random.default_rng(0).uniform(-1, 1, (5 * hop * design.bands, design.channels))
    with RtlRunner(block, "icarus") as runner:
        runner.run(block.input.words(rows)[0], np.ones(len(rows), bool))
        return runner.refusals, runner.result_cycles, runner.side


@pytest.mark.parametrize(
    "changes",
    [
        {"channels": 2, "hdl.lanes": 2},
        pytest.param({"channels": 2, "beam.reference": 1}, marks=slow),
        pytest.param({"channels": 3, "bands": 2}, marks=slow),
    ],
)
def test_the_input_never_stalls_at_the_shortest_hop_and_does_at_a_third(changes):
    design = make_hopping(**SMALL | changes, complex=False)
    hop = verilog_side(block_for(design)).timing.shortest_hop
    refusals, cycles, side = run_flat_out(design, hop)
    assert refusals == 0
    assert side.cycles == design.channels // (design.hdl.lanes or 1)
    first_round = hop * design.bands * side.cycles
    assert 0.7 * side.latency < cycles[design.bands - 1] - first_round <= side.latency
    assert run_flat_out(design, hop // 3)[0] > 0
