"""Rendering the array's Verilog, one module a file."""

import re
from typing import Any

from rotarray.blocks.tracker.plan import DITHER_STEP, Plan
from rotarray_codegen.templates import render
from rotarray_hdl import verilog
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.tracker import listing, ports, timing
from rotarray_hdl.blocks.tracker.datapath import datapath_files
from rotarray_hdl.blocks.tracker.layout import Layout
from rotarray_hdl.blocks.tracker.pipeline import PIVOT_CLOCKS, SAMPLE_CLOCKS
from rotarray_hdl.blocks.tracker.tables import table_entries
from rotarray_hdl.units import unit_files

_MODULES = ("sequencer", "program", "head", "pivots")
_CODES = "@codes@"


def tracker_files(plan: Plan) -> dict[str, str]:
    """The top module and every module under it."""
    name, layout = plan.design.name, Layout(plan)
    context = template_context(layout)
    modules = [
        *_MODULES,
        *["bands"] * (plan.design.bands > 1),
    ]
    paths = {module: f"rtl/{name}_{module}.v" for module in modules}
    files = {
        path: _declare_codes(render(__package__, f"{module}.v.j2", **context), layout)
        for module, path in paths.items()
    }
    return datapath_files(layout, context) | files | unit_files(plan)


def template_context(layout: Layout) -> dict[str, Any]:
    plan = layout.plan
    helpers = (verilog.bits_for, verilog.joined, verilog.padded, verilog.resized, verilog.sized)
    return {
        **{
            helper.__name__: helper
            for helper in (*helpers, verilog.span, verilog.listed, listing.numbered, lane_bits)
        },
        "Record": verilog.Record,
        "name": plan.design.name,
        "plan": plan,
        "layout": layout,
        "pipeline": layout.pipeline,
        "ops": layout.opcodes,
        "operation": layout.operation,
        "codes": _CODES,
        "channels": plan.channels,
        "bands": plan.design.bands,
        "parts": plan.parts,
        "F": plan.factor.bits,
        "B": plan.basis.bits,
        "W": layout.word_bits,
        "NUMBER": layout.number_bits,
        "COUNT": layout.count_bits,
        "PIVOT_CLOCKS": PIVOT_CLOCKS,
        "SAMPLE_CLOCKS": SAMPLE_CLOCKS,
        "DITHER_STEP": DITHER_STEP,
        "stage_rows": listing.stage_rows(layout),
        "body_rows": listing.body_rows(layout),
        "tables": table_entries(layout),
        "inputs": ports.input_ports(plan),
        "streams": ports.output_streams(plan),
        "cycles": timing.cycles_per_snapshot(plan),
        "latency": timing.latency(plan),
    }


def _declare_codes(text: str, layout: Layout) -> str:
    """Verilog-2005 has no packages, so each module declares the codes that it mentions."""
    mentioned = set(re.findall(r"\w+", text))
    kinds = (layout.opcodes, layout.pivots, layout.effects)
    lines = [line for codes in kinds for line in codes.declarations(mentioned)]
    return text.replace(_CODES, "\n    ".join(lines))
