"""The options of `[directions]` that choose other C and Verilog than the table's rows do."""

import pytest

from rotarray.block.trials import Trial, corner_run
from rotarray.blocks.table import block_for
from rotarray_firmware.runner import CRunner
from rotarray_flow.jobs.verify.equality import equal_bits
from rotarray_hdl import hdl_files
from rotarray_hdl.runner import RtlRunner
from rotarray_hdl.side import verilog_side
from rotarray_hdl.simulators import lint, run_bench_files
from support.direction_designs import LINE, finder, pairs, ring

SMALL = {"channels": 4, "window.length": 8, "hdl.cells": 1, "directions.step": 4}
SMOOTHED = SMALL | {"directions.smoothing": 3}
CASES = {
    "smoothing": lambda: finder(**SMOOTHED),
    "levelled": lambda: finder(LINE | {"gains": pairs([1, 0.3 + 0.9j, -0.5, -1.2j])}, **SMOOTHED),
    "ring": lambda: finder(
        ring(5, 0.35), **SMALL | {"channels": 5, "bands": 2, "directions.table_bits": 11}
    ),
}


def assert_equal_bits(block, start, effort):
    equal_bits(Trial("engine", lambda: block.engine(start()), corner_run(block, effort)))


@pytest.mark.parametrize("case", CASES)
def test_the_c_has_the_models_bits(case):
    block = block_for(CASES[case]())
    assert_equal_bits(block, lambda: CRunner(block), 300)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["smoothing", "levelled"])
def test_the_verilog_has_the_models_bits_under_stalls(case):
    block = block_for(CASES[case]())
    lint(verilog_side(block).modules(), block.name)
    assert_equal_bits(block, lambda: RtlRunner(block, "icarus", stalls=True), 10)


REGISTERS = {
    "framed": {"hdl.framing": True},
    "bands": {"bands": 3},
    "tracking": {"window.kind": "exponential", "directions.every": 4},
}


@pytest.mark.slow
@pytest.mark.parametrize("case", REGISTERS)
def test_the_registers_apply_gains_and_restart_the_finder(case):
    design = finder(**SMALL | REGISTERS[case])
    files = hdl_files(design)
    lint(files, f"{design.name}_axil")
    assert run_bench_files(files, "icarus", only="axil")
