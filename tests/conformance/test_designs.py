"""Every kind of design gets the same jobs and the same folder."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import rotarray
from rotarray import InputError
from rotarray.design import design_text
from rotarray_codegen.tools import find_tool, run_tool
from rotarray_flow import cost, generate, open_engine, save_track, track
from rotarray_flow.cli import main
from rotarray_hdl import hdl_files
from rotarray_hdl.side import verilog_side
from rotarray_hdl.simulators import run_bench_files
from support.block_table import CASES, DESIGNS, make_block

each_design = pytest.mark.parametrize("case", DESIGNS)


@pytest.fixture
def block(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    block = make_block(case)
    Path("design.toml").write_text(design_text(block.design), "utf-8")
    return block


def test_the_table_reaches_every_block():
    kinds = {path.parent.name for path in Path(rotarray.__file__).parent.glob("blocks/*/block.py")}
    reached = {stage.kind for case in CASES for stage in make_block(case).family()}
    assert kinds and kinds <= reached


@each_design
@pytest.mark.filterwarnings("ignore::rotarray.RotarrayWarning")
def test_a_file_name_serves_wherever_a_design_does(block):
    assert rotarray.load_design("design.toml") == block.design
    rows = block.workload()[: 200 + 2 * block.settling]
    with open_engine("model", "design.toml") as engine:
        pushed = engine.push(rows, 1).arrays()
    every = 1 if "at" in pushed else None
    save_track("design.toml", rows, "trace.npz", every=every)
    for arrays in (track(block.design, rows, every=every).arrays(), np.load("trace.npz")):
        for name, values in pushed.items():
            np.testing.assert_array_equal(arrays[name], values, name, strict=True)


@pytest.mark.parametrize("design", [None, 3, {"name": "x"}, "missing.toml"])
def test_what_is_no_design_gets_a_clear_error(design):
    with pytest.raises(InputError, match="design"):
        open_engine("model", design)


@each_design
def test_the_folder_has_the_same_parts(block, capsys):
    assert main(["generate", "design.toml", "--out", "made", "--json"]) == 0
    name, files = block.name, set(json.loads(capsys.readouterr().out)["files"])
    assert files >= {
        *("README.md", f"c/{name}.h", "example/main.c", "example/CMakeLists.txt"),
        *(f"rtl/{name}.v", f"{name}.f", f"{name}.core", f"tb/{name}_tb.v", "tb/run.py"),
        *(f"constraints/{name}.{kind}" for kind in ("sdc", "lpf")),
    }


def spoil_a_result(name):
    path = Path(f"made/tb/{name}_results.hex")
    first, *rest = path.read_text("utf-8").splitlines()
    path.write_text("\n".join([f"{int(first, 16) ^ 1:0{len(first)}x}", *rest, ""]), "utf-8")


def status(command):
    return subprocess.run(command, shell=True, cwd="made", capture_output=True).returncode


@pytest.mark.slow
@each_design
def test_each_way_to_run_the_plain_bench_fails_on_a_mismatch(block):
    find_tool("iverilog", install="apt install iverilog")
    generate("design.toml", "made")
    readme = Path("made/README.md").read_text("utf-8")
    icarus = re.search(r"^iverilog .*_tb\.vvp$", readme, re.MULTILINE)[0]
    fusesoc = f"{Path(sys.executable).parent}/" + re.search("^fusesoc .*", readme, re.MULTILINE)[0]
    commands = [icarus.replace("vvp -N", "vvp"), fusesoc]
    assert [status(command) for command in commands] == [0, 0]
    spoil_a_result(block.name)
    assert all(status(command) for command in [icarus, *commands])


@pytest.mark.slow
@each_design
def test_the_cocotb_bench_passes(block):
    bench = verilog_side(block).bench_name
    assert len(run_bench_files(hdl_files(block), "icarus", only=bench)) >= 3


@pytest.mark.slow
@each_design
def test_cmake_builds_the_example_and_cost_counts_it(block):
    generate("design.toml", "made")
    cmake = find_tool("cmake", install="apt install cmake")
    for arguments in (["-S", "made/example", "-B", "build"], ["--build", "build"]):
        run_tool([cmake, *arguments], what="CMake")
    found = cost("design.toml", target="cortex-m55")
    assert 0 < found.instructions_per_snapshot <= found.worst_instructions
    assert found.code_bytes > 0 and found.ram_bytes > 0
