"""The example programs, built as their README says."""

import re
import shutil
import subprocess

import pytest

from rotarray.blocks.tracker.model import Model
from rotarray.errors import MissingToolError
from rotarray.fixed.formats import split_parts
from rotarray_codegen.folder import write_folder
from rotarray_codegen.tools import find_tool, run_tool
from rotarray_firmware import firmware_files, readme_section
from rotarray_firmware.targets.boards import AN386, AN547
from rotarray_firmware.targets.catalogue import require_extra
from support.c_designs import FLOAT32, slow_unless
from support.tracker_designs import TRACKERS, hard_stimulus, make_design


def test_the_host_example_and_the_readme_code(tmp_path):
    find_tool("cmake", install="sudo apt install cmake")
    design = make_design(bands=2)
    write_folder(tmp_path, firmware_files(design))
    code, *_, build = re.findall(r"```\w+\n(.*?)```", readme_section(design), re.DOTALL)
    run_tool(["sh", "-c", build], what="the README's build", cwd=tmp_path)
    (tmp_path / "readme.c").write_text(f'#include "c/tracker.h"\nint main(void)\n{{\n{code}}}\n')
    link = ["cc", "-Wall", "-Werror", "readme.c", "build/libtracker_tracker.a"]
    run_tool(link, what="the README's code", cwd=tmp_path)

    samples, model = hard_stimulus(design, 100), Model(design)
    codes = " ".join(map(str, model.plan.input.quantise(split_parts(samples, 2))[0].ravel()))
    example = [tmp_path / "build" / "tracker_example"]
    printed = subprocess.run(example, input=codes, text=True, capture_output=True, check=True)
    assert printed.stdout.split()[::2] == list(map(str, model.push(samples).rank))
    assert subprocess.run(example, input=b"1 2 x", capture_output=True).returncode == 1


def self_test(folder, board, *settings, uses_gcc=False):
    find_tool("qemu-system-arm", install="sudo apt install qemu-system-arm")
    zig = [] if uses_gcc else [f"ZIG='{require_extra('ziglang') / 'zig'}'"]
    command = ["make", "-BC", folder / "example" / board.machine, "run", *zig, *settings]
    return subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300
    )


BOARD_CASES = [
    slow_unless(True, AN386, {"output": "residual", "full_scale": 3.0}),
    slow_unless(True, AN547, {"complex": False, "channels": 8, "fixed.word_bits": 32}),
    slow_unless(False, AN386, TRACKERS["ulv"] | {"fixed.rotator": "cordic", "bands": 2}),
    slow_unless(False, AN547, TRACKERS["exponential-surv"] | FLOAT32),
]


@pytest.mark.parametrize("compiler", ["zig", "gcc"])
@pytest.mark.parametrize(("board", "changes"), BOARD_CASES)
def test_the_self_test_passes(tmp_path, board, changes, compiler):
    if compiler == "gcc" and not shutil.which("arm-none-eabi-gcc"):
        raise MissingToolError("Arm's GCC is not installed: apt install gcc-arm-none-eabi")
    write_folder(tmp_path, firmware_files(make_design(**changes)))
    result = self_test(tmp_path, board, uses_gcc=compiler == "gcc")
    assert result.returncode == 0, result.stderr
    assert "self-test passed" in result.stderr
    assert "warning" not in result.stderr


def test_the_self_test_reports_an_overrun_and_a_wrong_bit(tmp_path):
    write_folder(tmp_path, firmware_files(make_design()))
    result = self_test(tmp_path, AN386, "CFLAGS=-O2 -DCYCLES_PER_SNAPSHOT=500")
    assert result.returncode
    assert "too fast" in result.stderr

    steps = tmp_path / "c" / "tracker_steps.h"
    steps.write_text(steps.read_text().replace("real_number(ONE)", "real_number(ONE - 1)"))
    result = self_test(tmp_path, AN386)
    assert result.returncode
    assert "not the model's" in result.stderr
