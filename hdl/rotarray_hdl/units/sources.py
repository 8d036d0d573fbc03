"""Rendering the units' Verilog, one module a file."""

from itertools import pairwise
from typing import NamedTuple

from rotarray.blocks.tracker.plan import Plan
from rotarray.fixed.rotators import Cordic, Multiplier
from rotarray_hdl.constants import Constants, render_module
from rotarray_hdl.units import timing
from rotarray_hdl.units.constants import (
    cordic_constants,
    inverse_root_constants,
    multiplier_constants,
)
from rotarray_hdl.verilog import joined, sized

_SHARED_MODULES = ("generator_store", "rotator_clip", "pipe")
_MULTIPLIER_MODULES = ("generator_power", "generator_normalise", "multiplier")
_CORDIC_TEMPLATES = {
    "rotation_generator": "cordic_generator",
    "generator_balance": "cordic_balance",
    "generator_angle": "cordic_find",
    "generator_scale": "cordic_scale",
    "rotator": "cordic_rotator",
    "rotator_scale": "cordic_gain",
    "multiplier": "cordic_multiplier",
    **{module: module for module in ("cordic_add", "cordic_turn", "leading_zeros")},
}


class _Segment(NamedTuple):
    label: str
    words: str
    value: str


def unit_files(plan: Plan) -> dict[str, str]:
    """The rotation generator, rotator, multiplier and FIFO, and the modules they are built of."""
    name, unit = plan.design.name, plan.rotator
    files = fifo_files(name)
    templates = {module: module for module in _SHARED_MODULES}
    if isinstance(unit, Cordic):
        constants = cordic_constants(plan, unit)
        templates |= _CORDIC_TEMPLATES
    else:
        constants = multiplier_constants(plan, unit)
        files |= inverse_root_files(name, unit)
        templates |= {module: module for module in _MULTIPLIER_MODULES}
        templates["rotation_generator"] = "multiplier_generator"
        templates["rotator"] = "complex_rotator" if plan.parts == 2 else "real_rotator"
    context = {"plan": plan, "latency": timing.latencies(plan), "rings": isinstance(unit, Cordic)}
    # A bench runs its module with the default parameters, as any cocotb flow does.
    context |= {"a_bits": timing.word_bits(plan), "b_bits": plan.basis.bits}
    for module, template in templates.items():
        files[f"rtl/{name}_{module}.v"] = _render(name, template, constants, **context)
    return files


def fifo_files(name: str) -> dict[str, str]:
    return unit_file(name, "fifo")


def unit_file(name: str, module: str, constants: Constants | None = None) -> dict[str, str]:
    """NAME_`module` by itself: `pipe`, `multiplier`, `leading_zeros` and the like."""
    return {f"rtl/{name}_{module}.v": _render(name, module, constants or {})}


def inverse_root_files(
    name: str, unit: Multiplier, *, splits_products: bool = False
) -> dict[str, str]:
    """NAME_inverse_root (clk, mantissa → inverse), and the modules it may need.

    `splits_products` spends four more clocks on Newton's step, for a faster clock.
    """
    constants = inverse_root_constants(unit)
    text = _render(
        name,
        "inverse_root",
        constants,
        latency=timing.inverse_root_latency(unit, splits_products=splits_products),
        splits_products=splits_products,
        has_newton_step=unit.has_newton_step,
        segments=_segments(unit, int(constants["DROP_BITS"].value)),
    )
    files = {f"rtl/{name}_inverse_root.v": text}
    if unit.has_newton_step:
        files |= unit_file(name, "pipe")
        if splits_products:
            files |= unit_file(name, "split_product")
    return files


def _segments(unit: Multiplier, drop_bits: int) -> list[_Segment]:
    count = 1 << unit.index_bits
    return [
        _Segment(
            sized(index, unit.index_bits),
            joined(sized(left, unit.seed_fraction + 1), sized(left - right, drop_bits)),
            f"{left / 2**unit.seed_fraction:.6f} at {index / count:.6f}",
        )
        for index, (left, right) in enumerate(pairwise(unit.table), start=count // 4)
    ]


def _render(name: str, template: str, constants: Constants, **context: object) -> str:
    return render_module(__package__, f"{template}.v.j2", constants, name=name, **context)
