"""What the contract promises, for every block in the table."""

from dataclasses import replace

import numpy as np
import pytest

from rotarray.block.trials import Trial, corner_run
from rotarray.blocks.table import block_for
from rotarray_firmware.runner import CRunner
from rotarray_firmware.targets import TARGETS
from rotarray_flow.engines import open_engine
from rotarray_flow.jobs.verify.equality import equal_bits
from rotarray_hdl.runner import RtlRunner
from rotarray_hdl.side import verilog_side
from rotarray_hdl.simulators import lint
from support.block_table import CASES, make_block

pytestmark = pytest.mark.parametrize("case", CASES)

TRAPPING = replace(
    TARGETS["host"],
    flags=(
        *("-O1", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"),
        *("-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"),
    ),
)


def assert_equal_bits(block, start, effort):
    equal_bits(Trial("engine", lambda: block.engine(start()), corner_run(block, effort)))


def test_the_model_keeps_its_own_bound(case):
    block = make_block(case)
    detail, _ = block.accuracy(
        Trial("model", lambda: open_engine("model", block), corner_run(block, 300))
    )
    assert detail and block.explain() and block.description


@pytest.mark.parametrize("engine", ["model", "reference"])
def test_results_do_not_depend_on_the_cuts(case, engine):
    block, random = make_block(case), np.random.default_rng(0)
    whole, cut = (getattr(block, engine)() for _ in range(2))
    count = 40 + 3 * block.settling
    samples, _ = block.input.words(block.corners(count), is_fixed_point=whole.is_fixed_point)
    save = random.random(count) < 0.5
    edges = np.sort([0, 1, 1, *random.integers(count, size=6)])
    pieces = list(map(cut.run, np.split(samples, edges), np.split(save, edges)))
    for name, words in whole.run(samples, save).items():
        joined = np.concatenate([piece[name] for piece in pieces])
        np.testing.assert_allclose(joined, words, rtol=0, atol=1e-9, err_msg=name)


def test_every_code_fits_its_format(case):
    block = make_block(case)
    rows = block.corners(40 + 3 * block.settling)
    samples, clipped = block.input.words(rows)
    np.testing.assert_array_equal(block.input.values(samples), rows)
    items = block.model().run(samples, np.ones(len(rows), bool))
    assert not clipped.any()
    for field in (field for stream in block.outputs for field in stream.fields):
        words = items[field.name].astype(np.int64)
        assert field.format.min_code <= words.min() <= words.max() <= field.format.max_code


def test_the_c_has_the_models_bits_with_no_warning_or_undefined_step(case):
    block = make_block(case)
    assert_equal_bits(block, lambda: CRunner(block, TRAPPING), 1000)


@pytest.mark.slow
@pytest.mark.parametrize(
    "target", ["host", "cortex-m4", "cortex-m55", "cortex-a", "rv32", "hexagon"]
)
def test_every_processor_has_the_models_bits(case, target):
    block = make_block(case)
    assert_equal_bits(block, lambda: CRunner(block, target), 200)


@pytest.mark.slow
def test_full_words_do_not_overflow_an_int_of_16_bits(case):
    """The table's words are so short that their products would fit."""
    design = make_block(case).design
    widths = {"fixed.word_bits": 16} | ({} if case == "toeplitz" else {"fixed.input_bits": 16})
    block = block_for(design.changed(widths))
    assert_equal_bits(block, lambda: CRunner(block, "avr"), 200)


@pytest.mark.parametrize("simulator", ["icarus", pytest.param("verilator", marks=pytest.mark.slow)])
def test_the_verilog_is_lint_clean_and_has_the_models_bits_under_stalls(case, simulator):
    block = make_block(case)
    lint(verilog_side(block).modules(), block.name)
    effort = 40 if simulator == "icarus" else 2000
    assert_equal_bits(block, lambda: RtlRunner(block, simulator, stalls=True), effort)
