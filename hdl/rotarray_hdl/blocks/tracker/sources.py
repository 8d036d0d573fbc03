"""Rendering the array's Verilog, one module a file."""

from typing import Any

from rotarray.blocks.tracker.plan import Plan
from rotarray_hdl import verilog
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.tracker import ports, timing
from rotarray_hdl.blocks.tracker.control import control_files
from rotarray_hdl.blocks.tracker.datapath import datapath_files
from rotarray_hdl.blocks.tracker.layout import Layout
from rotarray_hdl.blocks.tracker.pipeline import SAMPLE_CLOCKS
from rotarray_hdl.blocks.tracker.tables import table_entries
from rotarray_hdl.units import unit_files


def tracker_files(plan: Plan) -> dict[str, str]:
    """The top module and every module under it."""
    layout = Layout(plan)
    context = template_context(layout)
    return datapath_files(layout, context) | control_files(layout, context) | unit_files(plan)


def template_context(layout: Layout) -> dict[str, Any]:
    plan = layout.plan
    helpers = (verilog.bits_for, verilog.joined, verilog.padded, verilog.resized, verilog.sized)
    return {
        **{
            helper.__name__: helper
            for helper in (*helpers, verilog.span, verilog.listed, lane_bits)
        },
        "Record": verilog.Record,
        "name": plan.design.name,
        "plan": plan,
        "layout": layout,
        "pipeline": layout.pipeline,
        "operation": layout.operation,
        "channels": plan.channels,
        "bands": plan.design.bands,
        "parts": plan.parts,
        "F": plan.factor.bits,
        "B": plan.basis.bits,
        "SAMPLE_CLOCKS": SAMPLE_CLOCKS,
        "tables": table_entries(layout),
        "inputs": ports.input_ports(plan),
        "streams": ports.output_streams(plan),
        "cycles": timing.cycles_per_snapshot(plan),
        "latency": timing.latency(plan),
    }
