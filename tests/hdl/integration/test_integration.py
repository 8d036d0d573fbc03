import re
import subprocess

import pytest

from rotarray_codegen.tools import find_tool
from rotarray_hdl import hdl_files, readme_section
from rotarray_hdl.synthesis import gate_netlist
from support.tracker_designs import make_design

SMALL = {"channels": 2, "complex": False, "window.length": 2, "window.refresh": 6}
SMALL |= {"fixed.word_bits": 12, "fixed.input_bits": 8}


def run_as_the_readme_says(folder, design, files):
    find_tool("iverilog", install="apt install iverilog")
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    (command,) = re.findall(r"^iverilog .*_tb\.vvp$", readme_section(design), re.MULTILINE)
    run = subprocess.run(
        command, shell=True, cwd=folder, capture_output=True, text=True, timeout=900, check=False
    )
    assert (run.returncode == 0) == run.stdout.startswith("PASS"), run.stdout + run.stderr
    return run.stdout


@pytest.mark.parametrize(
    "changes",
    [{}, {"algorithm": "ulv", "window": {"kind": "exponential", "length": 4}, "bands": 2}],
    ids=["surv", "ulv"],
)
def test_the_plain_bench_passes(tmp_path, changes):
    design = make_design(**SMALL | changes | {"output": "projection"})
    assert run_as_the_readme_says(tmp_path, design, hdl_files(design)).startswith("PASS")


@pytest.mark.parametrize(
    ("stream", "port"),
    [("results", "m_axis"), ("states", "m_axis_state"), ("outputs", "m_axis_output")],
)
def test_the_plain_bench_finds_one_wrong_bit_in_a_streams_last_beat(tmp_path, stream, port):
    design = make_design(**SMALL, output="projection")
    files, name = hdl_files(design), f"tb/tracker_{stream}.hex"
    files[name] = f"{files[name][:-2]}{int(files[name][-2], 16) ^ 1:x}\n"
    said = run_as_the_readme_says(tmp_path, design, files)
    assert said.startswith(f"FAIL: beat {len(files[name].split()) - 1} of {port}_tdata is")


def test_the_plain_bench_fails_without_its_vectors(tmp_path):
    design = make_design(**SMALL)
    files = {name: text for name, text in hdl_files(design).items() if "states" not in name}
    assert "FAIL: the vectors" in run_as_the_readme_says(tmp_path, design, files)


def test_the_file_list_and_the_core_name_every_module():
    files = hdl_files(make_design(**SMALL))
    modules = sorted(name for name in files if name.startswith("rtl/"))
    assert files["tracker.f"].split() == modules
    named = re.findall(r"^ +- ([^:\n]+)", files["tracker.core"], re.MULTILINE)
    assert set(modules) < set(named) <= set(files)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes", [{}, {"fixed.rotator": "cordic", "fixed.word_bits": 8}], ids=["multiplier", "cordic"]
)
def test_the_synthesised_netlist_passes_the_plain_bench(tmp_path, changes):
    design = make_design(**SMALL | changes, **{"hdl.cells": 1})
    files = hdl_files(design)
    bench = {name: text for name, text in files.items() if name.startswith("tb/")}
    # A ring may start at any address, but gates never leave an X. So it is given one.
    ring_address = re.compile(r"^( +reg .*in_ram\.read_address_reg );", re.MULTILINE)
    netlist = ring_address.sub(r"\1= 1;", gate_netlist(files, "tracker"))
    gates = {"gates.v": netlist, "tracker.f": "gates.v\n"}
    assert run_as_the_readme_says(tmp_path, design, bench | gates).startswith("PASS")
