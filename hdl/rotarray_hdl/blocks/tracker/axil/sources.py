"""The register block's generated files."""

import json
from typing import Any

import numpy as np

from rotarray_codegen.templates import render
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.tracker.axil.layout import WORD_BYTES, Layout
from rotarray_hdl.constants import Constant, render_module
from rotarray_hdl.integration.golden import golden_run
from rotarray_hdl.side import VerilogSide
from rotarray_hdl.units.constants import format_constants
from rotarray_hdl.verilog import bits_for

_BENCH_SNAPSHOTS = 14
_BENCH_CAPTURES = (3, 11)


def register_files(tracker: VerilogSide) -> dict[str, str]:
    """NAME_axil and its parts in rtl/, and the C header in driver/."""
    name, context = tracker.outer.block.name, _context(tracker)
    constants = _constants(context["layout"], tracker.outer)
    files = {
        f"rtl/{name}_{module}.v": render_module(__package__, f"{module}.v.j2", constants, **context)
        for module in ("axil", "axil_port", "axil_reset", "axil_capture")
    }
    return files | {f"driver/{name}_axil.h": render(__package__, "axil.h.j2", **context)}


def register_bench_files(tracker: VerilogSide) -> dict[str, str]:
    # Not the design's own threshold, so that the results depend on the bench having written it.
    control = tracker.block.control("threshold")
    threshold = control.held(0.6 * np.asarray(control.default))
    settings = {"threshold": threshold * control.format.lsb}
    run = golden_run(tracker.outer, _BENCH_SNAPSHOTS, _BENCH_SNAPSHOTS, settings)
    data = {prefix: ports[f"{prefix}_tdata"] for prefix, ports in run.beats.items()}
    vectors = {
        "threshold": int(threshold),
        "samples": data["s_axis"],
        "results": data["m_axis"],
        "outputs": data.get("m_axis_output", []),
        "captures": [(at, run.items["basis"][at].ravel().tolist()) for at in _BENCH_CAPTURES],
    }
    # A result may wait for a read-out, and for the other bands' snapshots.
    plan = tracker.block.plan
    patience = 4 * (int(tracker.cycles) * plan.design.bands + plan.channels**2) + 1000
    context = _context(tracker) | {"patience": patience}
    return {
        "tb/test_axil.py": render(__package__, "test_axil.py.j2", **context),
        "tb/axil_vectors.json": json.dumps(vectors) + "\n",
    }


def register_section(tracker: VerilogSide) -> str:
    """The generated README's section on the register block."""
    return render(__package__, "readme.md.j2", **_context(tracker))


def _context(tracker: VerilogSide) -> dict[str, Any]:
    plan, top = tracker.block.plan, tracker.outer
    layout, bands = Layout(plan, top.framing is not None), plan.design.bands
    return {
        "name": top.block.name,
        "plan": plan,
        "layout": layout,
        "registers": layout.registers,
        "bands": bands,
        "framing": layout.has_framing,
        "core_name": f"{top.block.name}_unframed" if layout.has_framing else top.block.name,
        "sample_bits": top.source.ports["s_axis_tdata"],
        "result_bits": (top.framing or top).sinks[0].ports["m_axis_tdata"],
        "output_bits": plan.parts * lane_bits(plan.factor.bits),
    }


def _constants(layout: Layout, top: VerilogSide) -> dict[str, Constant]:
    plan, bands = layout.plan, layout.plan.design.bands
    word_bits, band_bits = layout.address_bits - 2, max(1, bits_for(bands))
    channel_bits, basis_stride = bits_for(plan.channels), lane_bits(plan.basis.bits)
    offsets = {register.name: register.offset for register in layout.registers}
    offsets["BASIS"] = layout.basis_offset
    return {
        **format_constants(plan),
        "SAMPLE_BITS": Constant(top.source.ports["s_axis_tdata"]),
        "RESULT_BITS": Constant(top.sinks[0].ports["m_axis_tdata"]),
        "BASIS_STRIDE": Constant(basis_stride, "a basis word's room in a beat"),
        "STATE_BITS": Constant(plan.parts * (lane_bits(plan.factor.bits) + basis_stride)),
        "CHANNEL_BITS": Constant(channel_bits),
        "LAST_CHANNEL": Constant(plan.channels - 1, bits=channel_bits),
        "BANDS": Constant(bands),
        "BAND_BITS": Constant(band_bits),
        "LAST_BAND": Constant(bands - 1, bits=band_bits),
        "ENTRIES": Constant(plan.channels**2),
        "ENTRY_BITS": Constant(bits_for(plan.channels**2)),
        "IDENTITY": Constant(f"32'h{layout.identity:08X}", bits=32),
        "FIRST_THRESHOLD": Constant(plan.threshold_code(), "the design's", plan.factor.bits),
        "LARGEST_THRESHOLD": Constant(plan.max_threshold_code, bits=32),
        "ADDRESS_BITS": Constant(layout.address_bits),
        **{
            name: Constant(offset // WORD_BYTES, f"the word at 0x{offset:02X}", word_bits)
            for name, offset in offsets.items()
        },
        "BASIS_WORDS": Constant(layout.basis_words, bits=word_bits),
    }
