"""The register block's generated files."""

import json
from typing import Any

import numpy as np

from rotarray_codegen.templates import render
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.tracker.axil.layout import Layout
from rotarray_hdl.integration.golden import golden_run
from rotarray_hdl.side import VerilogSide

_BENCH_SNAPSHOTS = 14
_BENCH_CAPTURES = (3, 11)


def register_files(tracker: VerilogSide) -> dict[str, str]:
    """NAME_axil and its parts in rtl/, and the C header in driver/."""
    name, context = tracker.outer.block.name, _context(tracker)
    files = {
        f"rtl/{name}_{module}.v": render(__package__, f"{module}.v.j2", **context)
        for module in ("axil", "axil_port", "axil_capture")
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
    layout, bands = Layout(plan), plan.design.bands
    return {
        "name": top.block.name,
        "plan": plan,
        "layout": layout,
        "registers": layout.registers,
        "bands": bands,
        "band_bits": (bands - 1).bit_length(),
        "sample_bits": top.source.ports["s_axis_tdata"],
        "result_bits": top.sinks[0].ports["m_axis_tdata"],
        "factor_lane": lane_bits(plan.factor.bits),
        "basis_lane": lane_bits(plan.basis.bits),
    }
