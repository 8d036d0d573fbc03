"""What a reviewer asks of the C: no warnings, no undefined behaviour, no library, no clashes."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from rotarray.blocks.tracker.model import Model
from rotarray.blocks.tracker.plan import Plan
from rotarray.design import design_text
from rotarray_codegen.tools import find_tool, run_tool
from rotarray_firmware import CEngine, firmware_files
from rotarray_firmware.blocks.tracker.dialect import Dialect
from rotarray_firmware.blocks.tracker.library import library_files
from rotarray_firmware.targets import TARGETS, build_program
from support.c_designs import (
    FLOAT32,
    assert_equals_model,
    compile_library,
    random_design,
    slow_unless,
    write_library,
)
from support.tracker_designs import TRACKERS, assert_same_trace, hard_stimulus, make_design

WARNINGS = ("-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Wshadow", "-Werror")
SANITISERS = ("-O1", "-fsanitize=undefined,address", "-fno-sanitize-recover=all")


def with_flags(target, *flags, **changes):
    return replace(TARGETS[target], flags=(*TARGETS[target].flags, *flags), **changes)


@pytest.mark.parametrize("seed", [slow_unless(seed < 2, seed) for seed in range(5)])
def test_no_warnings_and_no_globals(seed, tmp_path):
    is_float = seed % 4 == 3
    write_library(random_design(seed, **FLOAT32 if is_float else {}), tmp_path)
    for compiler, target in (("gcc", "host"), ("clang", "host"), ("gcc", "portable")):
        built = compile_library(with_flags(target, *WARNINGS, compiler=compiler), tmp_path)
        symbols = run_tool([find_tool("nm", install="sudo apt install binutils"), built], what="nm")
        kinds = {line.split()[-2] for line in symbols.splitlines() if "stack_chk" not in line}
        assert not kinds & set("bBdDC"), "a global variable"
    for target in ("cortex-m4", "cortex-m55", "cortex-a"):
        compile_library(with_flags(target, *WARNINGS, "-O0"), tmp_path)


@pytest.mark.parametrize("tracker", [slow_unless(name == "ulv", name) for name in TRACKERS])
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_links_with_no_library_at_all(tracker, compiler):
    design = make_design(channels=16, output="projection", **TRACKERS[tracker])
    with CEngine(design, with_flags("host", "-fno-stack-protector", compiler=compiler)) as engine:
        footprint = engine.program.footprint()
    assert (footprint.calls, footprint.data_bytes) == ([], 0)


@pytest.mark.parametrize("seed", [slow_unless(seed == 44, seed) for seed in range(42, 46)])
def test_sanitisers_find_nothing(seed):
    target = with_flags("host" if seed % 4 < 2 else "portable", *SANITISERS, compiler="gcc")
    assert_equals_model(random_design(seed), target)


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_the_vectoriser_changes_no_bit(compiler):
    design = make_design(channels=32, **{"fixed.word_bits": 32, "fixed.factor_integer_bits": 3})
    target = with_flags("host", "-O3", "-DROTARRAY_PORTABLE", compiler=compiler)
    assert_equals_model(design, target, 100)


DAMAGE = """
#include "target.h"
#include "tracker.h"

static tracker_t tracker;

void target_main(void)
{
    for (tracker_sample_t snapshots[20][TRACKER_CHANNELS];;) {
        target_read(&tracker, sizeof tracker);
        target_read(snapshots, sizeof snapshots);
        for (int t = 0; t < 20; t++) tracker_push(&tracker, snapshots[t]);
        const char rank = (char)tracker_get_rank(&tracker);
        target_write(&rank, 1);
    }
}
"""


@pytest.mark.parametrize(
    ("tracker", "changes"),
    [
        ("sliding-surv", {"fixed.word_bits": 32}),
        slow_unless(False, "exponential-surv", {"fixed.word_bits": 16}),
        slow_unless(False, "exponential-surv", {"fixed.word_bits": 18, "complex": False}),
        slow_unless(False, "ulv", {"fixed.word_bits": 24, "output": "residual"}),
    ],
)
def test_a_tracker_full_of_random_bytes_stays_in_bounds(tracker, changes):
    library = library_files(Dialect(Plan(make_design(**TRACKERS[tracker] | changes))))
    program = build_program(with_flags("portable", *SANITISERS, compiler="gcc"), library, DAMAGE)
    noise = np.random.default_rng(0).bytes(400_000)
    ranks = subprocess.run([program.folder / "program"], input=noise, capture_output=True)
    assert ranks.returncode == 0, ranks.stderr.decode()
    assert len(ranks.stdout) > 200
    assert max(ranks.stdout) <= 4


TWO_DESIGNS = """
#include "left.h"
#include "right.h"
#include "target.h"

void target_main(void)
{
    static left_t left;
    static right_t right;
    const left_sample_t loud[LEFT_CHANNELS] = {{30000, 0}};
    const right_sample_t quiet[RIGHT_CHANNELS] = {30};
    left_init(&left), right_init(&right);
    left_push(&left, loud), right_push(&right, quiet);
    const char ranks[2] = {(char)left_get_rank(&left), (char)right_get_rank(&right)};
    target_write(ranks, 2);
}
"""


def test_two_designs_link_into_one_program():
    right = make_design(name="right", channels=7, complex=False, **TRACKERS["ulv"])
    library = library_files(Dialect(Plan(make_design(name="left"))))
    library |= library_files(Dialect(Plan(right)))
    with build_program("portable", library, TWO_DESIGNS).start() as process:
        assert process.exchange(b"", 2) == b"\1\0"


def test_one_name_at_two_sizes_in_one_process():
    designs = [make_design(channels=channels) for channels in (3, 5)]
    with CEngine(designs[0], "portable") as small, CEngine(designs[1], "portable") as large:
        for design, engine in zip(designs, (small, large), strict=True):
            samples = hard_stimulus(design, 50)
            assert_same_trace(engine.push(samples, 1), Model(design).push(samples, 1))


def test_the_same_design_gives_the_same_bytes(tmp_path):
    design = random_design(5)
    (tmp_path / "design.toml").write_text(design_text(design))
    script = (
        "import sys, rotarray, rotarray_firmware\n"
        "print(ascii(rotarray_firmware.firmware_files(rotarray.load_design(sys.argv[1]))))"
    )
    command = [sys.executable, "-c", script, Path("design.toml")]
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    printed = run_tool(command, what="Python", cwd=tmp_path, environment=environment)
    assert printed.strip() == ascii(firmware_files(design))
