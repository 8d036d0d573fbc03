"""The attributes by which Vivado's block design finds a module's interfaces (AMD's UG994)."""

import re

from rotarray_hdl.integration.ports import DECLARATION, header_of, ports_of

_STREAM = re.compile(r"(?P<bus>[sm]_axis\w*)_(?P<signal>t(?:data|valid|ready|last|user|id|dest))")
_REGISTERS = re.compile(r"(?P<bus>s_axil)_(?P<signal>\w+)")


def with_interfaces(module: str) -> str:
    """The module with an attribute above each port of a bus, the clock and the reset."""
    names = [port.name for port in ports_of(module)]
    matches = (_STREAM.fullmatch(name) or _REGISTERS.fullmatch(name) for name in names)
    buses = list(dict.fromkeys(match["bus"] for match in matches if match))

    def annotated(line: re.Match[str]) -> str:
        attributes = _attributes(line["name"], buses).items()
        above = (f'    (* X_INTERFACE_{key} = "{value}" *)\n' for key, value in attributes)
        return "".join(above) + line[0]

    header = header_of(module)
    return DECLARATION.sub(annotated, header) + module[len(header) :]


def _attributes(port: str, buses: list[str]) -> dict[str, str]:
    if port == "clk":
        # Without FREQ_HZ, the block takes the frequency of the clock that it is given.
        associated = f"ASSOCIATED_BUSIF {':'.join(buses)}, ASSOCIATED_RESET rst"
        return {"INFO": "xilinx.com:signal:clock:1.0 clk CLK", "PARAMETER": associated}
    if port == "rst":
        return {"INFO": "xilinx.com:signal:reset:1.0 rst RST", "PARAMETER": "POLARITY ACTIVE_HIGH"}
    if match := _STREAM.fullmatch(port):
        return {"INFO": f"xilinx.com:interface:axis:1.0 {match['bus']} {match['signal'].upper()}"}
    if match := _REGISTERS.fullmatch(port):
        info = {"INFO": f"xilinx.com:interface:aximm:1.0 {match['bus']} {match['signal'].upper()}"}
        return info | {"PARAMETER": "PROTOCOL AXI4LITE"} if match["signal"] == "awaddr" else info
    return {}
