"""The generated Verilog and its benches, as a user gets them."""

import subprocess
import sys

import pytest

from rotarray.blocks.tracker.plan import Plan
from rotarray.errors import CheckError, MissingToolError
from rotarray_hdl import hdl_files, readme_section
from rotarray_hdl.blocks.tracker.ports import input_ports, output_streams
from rotarray_hdl.blocks.tracker.sources import tracker_files
from rotarray_hdl.simulators import lint, run_bench_files
from rotarray_hdl.simulators.verilator import require_cocotb_support
from support.rtl_designs import OPTIONS
from support.tracker_designs import TRACKERS, make_design

SMALL = {"channels": 2, "complex": False, "window.length": 2}


def cocotb_simulator():
    """Verilator, unless this processor has no build of it that is new enough."""
    try:
        require_cocotb_support()
    except MissingToolError:
        return "icarus"
    return "verilator"


def test_the_same_design_gives_the_same_bytes():
    script = (
        "import hashlib, rotarray_hdl, support.tracker_designs as stimuli;"
        "files = rotarray_hdl.hdl_files(stimuli.make_design(channels=3));"
        "print(hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest())"
    )
    digests = {
        subprocess.run(
            [sys.executable, "-c", script],
            env={"PYTHONHASHSEED": seed, "PYTHONPATH": ":".join(sys.path)},
            capture_output=True,
            check=True,
        ).stdout
        for seed in "12"
    }
    assert len(digests) == 1


def test_two_designs_elaborate_in_one_chip():
    designs = [make_design(name="left"), make_design(name="right", **TRACKERS["ulv"], **SMALL)]
    files, ports, instances = {}, ["input wire clk", "input wire rst"], []
    for design in designs:
        plan, name = Plan(design), design.name
        assert not files.keys() & tracker_files(plan).keys()
        files |= tracker_files(plan)
        own = {port: ("input", bits) for port, bits in input_ports(plan).items()}
        own |= {"s_axis_tvalid": ("input", 1), "s_axis_tready": ("output", 1)}
        for stream, widths in output_streams(plan).items():
            own |= {f"{stream}_{port}": ("output", bits) for port, bits in widths.items()}
            own |= {f"{stream}_tvalid": ("output", 1), f"{stream}_tready": ("input", 1)}
        ports += [f"{way} wire [{bits - 1}:0] {name}_{port}" for port, (way, bits) in own.items()]
        links = "".join(f", .{port}({name}_{port})" for port in own)
        instances.append(f"{name} {name}_tracker (.clk(clk), .rst(rst){links});")
    files["rtl/chip.v"] = "`timescale 1ns / 1ps\n"
    files["rtl/chip.v"] += f"module chip ({', '.join(ports)});\n{' '.join(instances)}\nendmodule\n"
    lint(files, "chip")


def test_the_readme_names_every_port():
    design = make_design(output="residual")
    plan, text = Plan(design), readme_section(design)
    for port in [*input_ports(plan), *(f"{stream}_tdata" for stream in output_streams(plan))]:
        assert f"`{port}`" in text


@pytest.mark.parametrize(
    "case",
    [
        "two-channels-window-of-one",
        pytest.param("uneven-fold-bands-residual", marks=pytest.mark.slow),
        pytest.param("narrowed-ulv-projection", marks=pytest.mark.slow),
    ],
)
def test_the_top_and_cell_benches_pass(case):
    files = hdl_files(make_design(**OPTIONS[case]))
    assert len(run_bench_files(files, cocotb_simulator(), only="top")) == 3
    assert len(run_bench_files(files, "icarus", only="cell")) == 1


@pytest.mark.parametrize(
    ("bench", "path", "right", "wrong"),
    [
        ("cell", "rtl/tracker_cell.v", "? second_turned_reg : turned", "? turned : turned"),
        ("top", "rtl/tracker_input_buffer.v", "newest_reg + AHEAD", "newest_reg"),
        ("top", "tb/test_top.py", "< rank, 1, -1)", "< rank, 1, -1) * np.random.rand()"),
    ],
)
def test_a_bench_can_fail(bench, path, right, wrong):
    files = hdl_files(make_design(**SMALL))
    assert right in files[path]
    files[path] = files[path].replace(right, wrong)
    with pytest.raises(CheckError, match="failed in"):
        run_bench_files(files, "icarus", only=bench)
