"""AXI4-Lite registers round a direction finder: its controls, and its latest bearings."""

import json
import zlib
from typing import Any, NamedTuple

import numpy as np

from rotarray_codegen.templates import render
from rotarray_hdl.blocks.directions.sources import module
from rotarray_hdl.blocks.tracker import axil
from rotarray_hdl.integration.golden import fewest_inputs, golden_run
from rotarray_hdl.side import VerilogSide
from rotarray_hdl.text import connections, declared_ports, hexadecimal
from rotarray_hdl.verilog import listed

_VERSION = 1
_OFFSETS = {"ID": 0x00, "APPLY": 0x04, "SEARCHES": 0x08, "CONTROL": 0x0C, "BEARINGS": 0x40}
_FIRST_CONTROL = 0x100


class _Bank(NamedTuple):
    """A control's words, one a register."""

    name: str
    offset: int
    words: int
    bits: int
    format: str
    default: str


def register_files(finder: VerilogSide) -> dict[str, str]:
    """NAME_axil, its C header and its bench."""
    name, context = finder.block.name, _context(finder)
    return {
        f"rtl/{name}_axil.v": module(__package__, "axil", **context),
        **{
            f"rtl/{name}_{part}.v": render(axil.__name__, f"{part}.v.j2", name=name)
            for part in ("axil_port", "axil_reset")
        },
        f"driver/{name}_axil.h": render(__package__, "axil.h.j2", **context),
        "tb/test_axil.py": render(__package__, "test_axil.py.j2", **context),
        "tb/axil_vectors.json": json.dumps(_vectors(finder)) + "\n",
    }


def register_section(finder: VerilogSide) -> str:
    return render(__package__, "axil.md.j2", **_context(finder))


def _context(finder: VerilogSide) -> dict[str, Any]:
    block, banks, offset = finder.block, [], _FIRST_CONTROL
    for control in block.controls:
        word, codes = control.format, control.held(control.default).ravel()
        default = listed((hexadecimal([code], word.bits) for code in codes[::-1]), 8)
        banks.append(_Bank(control.name, offset, control.size, word.bits, str(word), default))
        offset += 4 * control.size
    top, places = finder.framing or finder, block.outputs[-1].fields[0].size
    shape = (_VERSION, block.name, places, [bank[:5] for bank in banks])
    inner = {"rst": "core_rst", "s_axis_tvalid": "sample_valid", "s_axis_tready": "is_ready"}
    inner |= {f"{sink.prefix}_tvalid": f"{sink.name}_valid" for sink in top.sinks}
    inner |= {bank.name: f"{bank.name}_reg" for bank in banks}
    return {
        "name": block.name,
        "NAME": block.name.upper(),
        "side": finder,
        "offsets": _OFFSETS,
        "banks": banks,
        "places": places,
        "end": offset,
        "identity": f"{zlib.crc32(repr(shape).encode()):08X}",
        "address_bits": offset.bit_length(),
        "has_framing": finder.framing is not None,
        "ports": declared_ports(top.source, top.sinks, [bank.name for bank in banks]),
        "connections": connections((top.source, *top.sinks), inner),
    }


def _vectors(finder: VerilogSide) -> dict[str, Any]:
    """A run under other gains than the design's, so that its bearings show the writes."""
    block, settings = finder.block, {}
    written = {control.name: control.held(control.default) for control in block.controls}
    if "gains" in written:
        control = block.control("gains")
        settings["gains"] = np.random.default_rng(0).uniform(-0.7, 0.7, written["gains"].shape)
        written["gains"] = control.held(settings["gains"])
    run = golden_run(finder, 2 * fewest_inputs(finder), 1, settings)
    bearings = block.outputs[-1]
    return {
        "controls": {name: codes.ravel().tolist() for name, codes in written.items()},
        "samples": run.beats["s_axis"]["s_axis_tdata"],
        "first_search": ((bearings.every - 1) * bearings.bands + 1) * finder.source.beats,
        "bearings": run.beats["m_axis_bearings"]["m_axis_bearings_tdata"],
    }
