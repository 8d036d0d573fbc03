import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from rotarray.blocks.toeplitz import ToeplitzModel
from rotarray_codegen.folder import write_folder
from rotarray_codegen.tools import find_tool, run_tool
from rotarray_firmware import firmware_files, processor_cost, readme_section
from rotarray_firmware.targets import TARGETS
from support.engines import c_engine
from support.toeplitz_designs import assert_equals_model, toeplitz_design

WARNINGS = ("-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Wundef", "-Werror")
TRAPPING = replace(
    TARGETS["host"], flags=("-O1", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error")
)


@pytest.mark.parametrize("order", [2, 3, 13, 64, 255, 256])
def test_it_has_the_models_bits_at_any_order(order):
    with c_engine(toeplitz_design(order, integer_bits=2 + order % 4)) as engine:
        assert_equals_model(engine)


@pytest.mark.parametrize(
    "bits",
    [
        pytest.param(bits, marks=[] if bits in (8, 16, 18, 19, 30, 31, 32) else pytest.mark.slow)
        for bits in range(8, 33)
    ],
)
def test_every_width_has_the_models_bits_and_no_undefined_behaviour(bits):
    random = np.random.default_rng(bits)
    integer, reflection = (2, None) if bits % 2 == 0 else random.integers(2, bits - 1, 2).tolist()
    fixed = {"integer_bits": integer, "reflection_integer_bits": reflection, "pivot_bits": 2}
    with c_engine(toeplitz_design(6, word_bits=bits, **fixed), TRAPPING) as engine:
        assert_equals_model(engine)


def test_the_portable_code_has_the_same_bits():
    portable = replace(TARGETS["host"], flags=("-O1", "-DSCHUR_PORTABLE"))
    with c_engine(toeplitz_design(), portable) as engine:
        assert_equals_model(engine)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "bits"), [("cortex-m4", 24), ("cortex-m55", 16), ("rv32", 32), ("hexagon", 24)]
)
def test_processors_have_the_models_bits(target, bits):
    with c_engine(toeplitz_design(13, word_bits=bits), target) as engine:
        assert_equals_model(engine, 30)


@pytest.mark.slow
def test_instructions_grow_with_the_square_of_the_order_and_memory_with_the_order():
    small, large = (
        processor_cost(toeplitz_design(order), "cortex-m4", 0.5 ** np.arange(order), bounds=False)
        for order in (64, 128)
    )
    assert 3.2 < large.instructions_per_snapshot / small.instructions_per_snapshot < 4
    assert large.ram_bytes - small.ram_bytes == 2 * 64 * 4
    assert not large.calls


def test_no_private_macro_can_be_a_public_one_under_another_name():
    files = firmware_files(toeplitz_design())
    endings = re.findall(r"#define SCHUR(_\w+)", files["c/schur.h"])
    private = re.findall(r"#define (\w+)", files["c/schur.c"] + files["c/schur_root.h"])
    assert endings and private
    assert [name for name in private if name.endswith(tuple(endings))] == []


def test_a_value_beyond_the_word_is_clipped_and_flagged():
    with c_engine(toeplitz_design(2, word_bits=20), TRAPPING) as engine:
        rows = np.array([[2**18, -(2**31), 0], [2**31 - 1, 0, 2**31 - 1], [2**18, 0, 0]])
        codes = engine.runner.run(rows)
    assert codes["overflow"][:, 0].tolist() == [1, 1, 0]
    assert codes["R"][0, 1] == -(2**19)


@pytest.mark.parametrize(("compiler", "bits"), [("gcc", 16), ("gcc", 32), ("clang", 24)])
def test_the_example_and_the_readme_build_without_warnings_and_run(tmp_path, compiler, bits):
    design = toeplitz_design(3, shift=0.1, word_bits=bits, integer_bits=4)
    command = [find_tool(compiler, install=f"apt install {compiler}"), "-std=c99", *WARNINGS, "-Ic"]
    snippet = re.search(r"```c\n(.*?)```", readme_section(design), re.DOTALL)[1]
    program = f'#include "schur.h"\nint main(void) {{\n{snippet}return row.length != 1;\n}}\n'
    write_folder(tmp_path, firmware_files(design) | {"readme.c": program})
    for main, name in (("readme.c", "readme"), ("example/main.c", "factor")):
        run_tool([*command, "c/schur.c", main, "-o", name], what=compiler, cwd=tmp_path)
    run_tool([tmp_path / "readme"], what="the README's program")

    model = ToeplitzModel(design)
    words = model.plan.word.quantise([[1, 0.999, -0.602]])[0]
    codes = model.runner.run(np.array([[*words[0], model.plan.shift_code]]))
    text = " ".join(map(str, words[0]))
    run = subprocess.run([tmp_path / "factor"], input=f"{text} 1", capture_output=True, text=True)
    lines = [list(map(int, line.split())) for line in run.stdout.splitlines()]
    assert [line[0] for line in lines] == [1, 1, -1]
    assert [word for line in lines for word in line[3:]] == codes["R"][0].tolist()
    assert run.returncode == 1 and "not whole first rows" in run.stderr
