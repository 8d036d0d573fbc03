"""Rendering the units' Verilog, one module a file."""

from itertools import pairwise

from rotarray.blocks.tracker.plan import Plan
from rotarray.fixed.rotators import Cordic, Multiplier
from rotarray_codegen.templates import render
from rotarray_hdl.units import timing

RESIDUAL_ZEROS = 12
"""Leading fraction bits of Newton's residual that only repeat its sign; it is below 2⁻¹⁴."""


def unit_files(plan: Plan) -> dict[str, str]:
    """The maker, rotator, multiplier and FIFO, and the modules they are built of."""
    name, unit = plan.design.name, plan.rotator
    context: dict[str, object] = {
        "plan": plan,
        "unit": unit,
        "parts": plan.parts,
        "F": plan.factor.bits,
        "B": plan.basis.bits,
        "C": plan.coefficient.bits,
        "W": timing.word_bits(plan),
        "latency": timing.latencies(plan),
        "rotation_bits": timing.rotation_bits(plan),
    }
    files = fifo_files(name)
    for module in ("maker_store", "rotator_clip"):
        files |= _module(name, module, module, context)
    if isinstance(unit, Cordic):
        return files | _cordic_files(name, unit, context)
    return files | _multiplier_files(plan, unit, context)


def fifo_files(name: str) -> dict[str, str]:
    return _module(name, "fifo", "fifo", {})


def inverse_root_files(name: str, unit: Multiplier) -> dict[str, str]:
    """NAME_inverse_root (clk, mantissa → inverse), and the module it may need."""
    context = {
        "unit": unit,
        "latency": timing.inverse_root_latency(unit),
        "drop_bits": max(left - right for left, right in pairwise(unit.table)).bit_length(),
        "residual_bits": unit.inverse_fraction - RESIDUAL_ZEROS,
    }
    files = _module(name, "inverse_root", "inverse_root", context)
    return files | _module(name, "pipe", "pipe", {}) if unit.has_newton_step else files


def _multiplier_files(plan: Plan, unit: Multiplier, shared: dict[str, object]) -> dict[str, str]:
    name = plan.design.name
    context = shared | {
        "exponent_bits": max(3, (plan.factor.bits - 1).bit_length()),
        "root_latency": timing.inverse_root_latency(unit),
    }
    files = inverse_root_files(name, unit)
    for module in ("pipe", "maker", "maker_power", "maker_normalise", "rotator", "multiplier"):
        files |= _module(name, module, module, context)
    return files


def _cordic_files(name: str, unit: Cordic, shared: dict[str, object]) -> dict[str, str]:
    steps, factors = timing.angle_steps(unit), timing.norm_factors(unit)
    # A norm is shifted back by its words' exponent and by half of the difference's.
    longest_shift = unit.factor.bits + unit.pivot_bits // 2 + 4
    context = shared | {
        "per_clock": timing.ADDS_PER_CLOCK,
        "clocks": timing.clocks,
        "exponent_bits": max(longest_shift, unit.pivot_bits + 4).bit_length(),
        "phase_clocks": timing.phase_clocks(unit),
        "angle_clocks": timing.clocks(len(steps)),
        "scale_clocks": timing.clocks(len(factors)),
    }
    modules: dict[str, tuple[str, dict[str, object]]] = {
        "pipe": ("pipe", {"rings": True}),
        "maker": ("cordic_maker", {}),
        "maker_balance": ("cordic_balance", {}),
        "maker_angle": ("cordic_find", {"steps": steps, "both": True}),
        "maker_scale": ("cordic_scale", {"factors": factors}),
        "rotator": ("cordic_rotator", {}),
        "rotator_scale": ("cordic_gain", {}),
        "multiplier": ("cordic_multiplier", {}),
    }
    for module in ("cordic_add", "cordic_turn", "leading_zeros"):
        modules[module] = (module, {})
    if unit.is_complex:
        modules["maker_phase"] = ("cordic_find", {"steps": range(unit.stages), "both": False})
    files: dict[str, str] = {}
    for module, (template, extra) in modules.items():
        files |= _module(name, module, template, context | extra)
    return files


def _module(name: str, module: str, template: str, context: dict[str, object]) -> dict[str, str]:
    text = render("rotarray_hdl.units", f"{template}.v.j2", name=name, module=module, **context)
    return {f"rtl/{name}_{module}.v": text}
