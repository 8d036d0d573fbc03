"""What vendors' tools read: the VHDL components, the interface attributes and the directives."""

import re

import pytest

from rotarray_codegen.tools import find_tool, run_tool
from rotarray_hdl import hdl_files
from rotarray_hdl.integration.vhdl import component_package
from support.block_table import DESIGNS
from support.tracker_designs import make_design

FRAMED = {"channels": 2, "output": "residual", "hdl.framing": True, "window.length": 2}
ICARUS_PORT = re.compile(r'\.port_info \d+ /(IN|OUT)PUT (\d+) "(\w+)"')


@pytest.fixture(params=["framed", *DESIGNS])
def files(request, tmp_path):
    files = hdl_files(
        make_design(**FRAMED) if request.param == "framed" else DESIGNS[request.param]()
    )
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")
    return files


def ghdl(folder, *arguments):
    return run_tool(
        [find_tool("ghdl", install="apt install ghdl"), *arguments], what="GHDL", cwd=folder
    )


def elaborated_ports(folder, files, top):
    """As Icarus compiles them: the first scope in its output is the top module."""
    command = [find_tool("iverilog", install="apt install iverilog"), "-g2005", "-s", top]
    run_tool([*command, *(name for name in files if name.startswith("rtl/"))], what=top, cwd=folder)
    scopes = (folder / "a.out").read_text("utf-8").split(".scope module")
    own = next(scope for scope in scopes if scope.startswith(f', "{top}" "{top}"'))
    return [(name, way.lower(), int(bits)) for way, bits, name in ICARUS_PORT.findall(own)]


def test_each_top_module_is_described_to_vhdl_and_to_vivado(tmp_path, files):
    (package,) = (name for name in files if name.endswith(".vhd"))
    for standard in ("93", "08"):
        assert ghdl(tmp_path, "-a", f"--std={standard}", "-Werror", package) == ""

    components = re.findall(r"component (\w+) is(.*?)end component", files[package], re.DOTALL)
    assert [top for top, _ in components][:1] == [package[5:].removesuffix("_pkg.vhd")]
    for top, body in components:
        ports = elaborated_ports(tmp_path, files, top)
        declared = re.findall(r"(\w+) +: (in|out) +std_logic(?:_vector\((\d+) downto 0\))?", body)
        assert [(name, way, int(last or 0) + 1) for name, way, last in declared] == ports
        check_attributes(files[f"rtl/{top}.v"], [name for name, _, _ in ports])

    for name in (name for name in files if name.endswith(".v")):
        directives = re.findall(r"^`(?:resetall|timescale|default_nettype \w+)", files[name], re.M)
        assert directives == ["`resetall", "`timescale", "`default_nettype none", "`resetall"], name
        assert files[name].endswith("`resetall\n")


def check_attributes(module, ports):
    """UG994: a port without its own attribute is left out of an interface that has any."""
    found = re.findall(r'INFO = "(\S+) (\w+) (\w+)" \*\)\n(?:.*\*\)\n)?.*?(\w+),?\n', module)
    buses = {bus: kind for kind, bus, _, _ in found[2:]}
    assert found[:2] == [
        ("xilinx.com:signal:clock:1.0", "clk", "CLK", "clk"),
        ("xilinx.com:signal:reset:1.0", "rst", "RST", "rst"),
    ]
    on_buses = [port for port in ports if "_axi" in port]
    assert [port for *_, port in found[2:]] == on_buses
    assert [f"{bus}_{signal.lower()}" for _, bus, signal, _ in found[2:]] == on_buses
    for bus, kind in buses.items():
        assert kind == f"xilinx.com:interface:{'aximm' if bus == 's_axil' else 'axis'}:1.0"
    assert f'"ASSOCIATED_BUSIF {":".join(buses)}, ASSOCIATED_RESET rst"' in module
    assert '"POLARITY ACTIVE_HIGH"' in module


@pytest.mark.parametrize("name", ["array", "Entity", "two__bars", "tail_"])
def test_a_name_that_vhdl_forbids_is_escaped(tmp_path, name):
    module = f"module {name} (\n    input  wire clk,\n    output wire [3:0] signal\n);\n"
    (tmp_path / "p.vhd").write_text(component_package(name, {name: module}), "utf-8")
    assert ghdl(tmp_path, "-a", "--std=08", "p.vhd") == ""
