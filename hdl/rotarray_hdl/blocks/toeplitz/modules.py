"""The Toeplitz array's constants, and its Verilog."""

from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.toeplitz import timing
from rotarray_hdl.constants import Constant, render_module
from rotarray_hdl.units import fifo_files, inverse_root_files, unit_file
from rotarray_hdl.units.constants import exponent_bits, inverse_root_constants

_MODULES = ("sequencer", "rotation_generator", "cell", "rotator", "clip")
_UNITS = ("pipe", "leading_zeros", "generator_normalise")


def array_files(plan: ToeplitzPlan) -> dict[str, str]:
    """One module a file; the top module has the design's name."""
    name, constants = plan.design.name, _constants(plan)
    context = {
        "name": name,
        "plan": plan,
        "word_stride": lane_bits(plan.word.bits),
        "cycles": timing.cycles_per_matrix(plan),
        "generator_clocks": timing.generator_clocks(plan),
    }
    paths = {"top": f"rtl/{name}.v"} | {module: f"rtl/{name}_{module}.v" for module in _MODULES}
    files = {
        path: render_module(__package__, f"{module}.v.j2", constants, **context)
        for module, path in paths.items()
    }
    for unit in _UNITS:
        files |= unit_file(name, unit, constants | {"FACTOR_BITS": constants["BITS"]})
    return files | fifo_files(name) | inverse_root_files(name, plan.rotator)


def _constants(plan: ToeplitzPlan) -> dict[str, Constant]:
    bits, slots = plan.word.bits, timing.row_beats(plan)[0]
    count_bits, stretch_exponent_bits = plan.order.bit_length(), (bits // 2).bit_length()
    return {
        **inverse_root_constants(plan.rotator),
        "BITS": Constant(bits, str(plan.word)),
        "FRACTION": Constant(plan.word.fraction),
        "STRIDE": Constant(lane_bits(bits), "a word's room in a beat"),
        "COEFFICIENT_BITS": Constant(plan.coefficient.bits, str(plan.coefficient)),
        "COEFFICIENT_FRACTION": Constant(plan.coefficient.fraction),
        "DIAGONAL_BITS": Constant(plan.diagonal.bits, str(plan.diagonal)),
        "PIVOT_BITS": Constant(plan.design.fixed.pivot_bits, "a pivot below 2^this is singular"),
        "PRODUCT_SHIFT": Constant(plan.product_shift, "from a scaled word to a coefficient"),
        "REFLECTION_SHIFT": Constant(plan.reflection_shift, "from a ratio to a reflection"),
        "EXPONENT_BITS": Constant(exponent_bits(bits)),
        "STRETCH_EXPONENT_BITS": Constant(stretch_exponent_bits),
        "ROTATION_BITS": Constant(stretch_exponent_bits + 2 * plan.coefficient.bits - 1),
        "CELLS": Constant(plan.cells),
        "SLOTS": Constant(slots, "pairs in a cell"),
        "SLOT_BITS": Constant(max(1, (slots - 1).bit_length())),
        "HOP_BITS": Constant(max(1, (plan.cells - 1).bit_length())),
        "COUNT_BITS": Constant(count_bits),
        "ORDER": Constant(plan.order, bits=count_bits),
        "CELL_CLOCKS": Constant(timing.CELL_CLOCKS, "from a beat to its results"),
        "REST": Constant(timing.REST_CLOCKS - 1, "until a row's last results are stored", 3),
        "QUEUE_DEPTH": Constant(timing.queue_depth(plan)),
    }
