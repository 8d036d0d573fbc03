"""Every design's C in the builds that users have."""

import subprocess

import pytest

from rotarray.blocks.table import block_for
from rotarray_codegen.tools import find_tool, run_tool
from rotarray_firmware.side import c_side
from rotarray_firmware.targets import TARGETS
from support.block_table import DESIGNS, make_block

pytestmark = pytest.mark.parametrize("case", DESIGNS)

WARNINGS = ("-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror")


def write_library(block, folder):
    folder.mkdir()
    for name, text in c_side(block).files().items():
        (folder / name).write_text(text, "utf-8")
    return sorted(folder.glob("*.c"))


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("language", [("c", "-std=c99"), ("c++", "-std=c++17")], ids=["c", "c++"])
def test_no_warnings(case, compiler, language, tmp_path):
    sources = write_library(make_block(case), tmp_path / "c")
    command = [find_tool(compiler, install=f"apt install {compiler}"), "-x", *language, *WARNINGS]
    run_tool([*command, "-fsyntax-only", *sources], what=compiler)


def test_no_constant_overflows_an_int_of_16_bits(case, tmp_path):
    sources = write_library(make_block(case), tmp_path / "c")
    command = [*TARGETS["avr"].compile_command(), "-std=c99", "-Wall", "-Wextra", "-Werror"]
    run_tool([*command, "-fsyntax-only", *sources], what="avr-gcc")


def test_a_stale_header_does_not_link(case, tmp_path):
    block = make_block(case)
    other = block_for(block.design.changed({"full_scale": 2 * block.design.full_scale}))
    sources = write_library(block, tmp_path / "new")
    write_library(other, tmp_path / "old")
    side, name = c_side(block), block.name
    arguments = "&state" if side.has_init else f"&state, ({name}_word_t *)&state, 0"
    call = f"{name}_{side.first_call}({arguments})"
    main = f'#include "{name}.h"\nstatic {name}_t state;\nint main(void) {{ {call}; }}\n'
    (tmp_path / "main.c").write_text(main)
    run_tool(["gcc", "-c", "-ffunction-sections", *sources], what="gcc", cwd=tmp_path)
    link = ["gcc", "-O2", "-Wl,--gc-sections", "main.c", *tmp_path.glob("*.o")]
    run_tool([*link, "-Inew"], what="linking", cwd=tmp_path)
    stale = subprocess.run([*link, "-Iold"], cwd=tmp_path, capture_output=True, text=True)
    assert stale.returncode and f"{name}_header_matches" in stale.stderr
