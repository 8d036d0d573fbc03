"""The Toeplitz array's Verilog."""

from typing import Any

from rotarray.blocks.toeplitz.design import ToeplitzDesign
from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray_codegen.templates import render
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.toeplitz import timing
from rotarray_hdl.blocks.toeplitz.modules import array_files
from rotarray_hdl.units import inverse_root_latency


def rtl_files(design: ToeplitzDesign) -> dict[str, str]:
    """The Verilog, one module a file; the top module has the design's name."""
    return array_files(ToeplitzPlan(design))


def readme_section(design: ToeplitzDesign) -> str:
    """The part of the generated README that is about Verilog."""
    return render_for(design, "readme.md")


def render_for(design: ToeplitzDesign, template: str) -> str:
    return render(__package__, f"{template}.j2", **_context(design))


def _context(design: ToeplitzDesign) -> dict[str, Any]:
    plan = ToeplitzPlan(design)
    slots, bits = timing.row_beats(plan)[0], plan.word.bits
    slot_bits, hop_bits = (slots - 1).bit_length(), max(1, (plan.cells - 1).bit_length())
    count_bits, stretch_exponent_bits = plan.order.bit_length(), (bits // 2).bit_length()
    rotation_bits = stretch_exponent_bits + 2 * plan.coefficient.bits - 1
    # What each cell passes to the next, with its width; 0 is a scalar.
    links = {"beat": 0, "reach": count_bits, "slot": slot_bits, "flips": 0}
    links |= {"rotation": rotation_bits, "clipped": 0, "send": 0, "hops": hop_bits}
    links |= {"address": slot_bits, "loads": 0, "word": bits}
    if slots == 1:
        del links["slot"], links["address"], links["loads"]
    return {
        "name": design.name,
        "plan": plan,
        "unit": plan.rotator,
        "F": bits,
        "C": plan.coefficient.bits,
        "lane": lane_bits(bits),
        "slots": slots,
        "is_folded": slots > 1,
        "slot_bits": slot_bits,
        "hop_bits": hop_bits,
        "count_bits": count_bits,
        "links": links,
        "exponent_bits": max(3, (bits - 1).bit_length()),
        "stretch_exponent_bits": stretch_exponent_bits,
        "rotation_bits": rotation_bits,
        "root_clocks": inverse_root_latency(plan.rotator),
        "generator_clocks": timing.generator_clocks(plan),
        "loop_clocks": timing.loop_clocks(plan),
        "cell_clocks": timing.CELL_CLOCKS,
        "rest_clocks": timing.REST_CLOCKS,
        "depth": timing.queue_depth(plan),
        "latency": timing.latency(plan),
        "cycles": timing.cycles_per_matrix(plan),
    }
