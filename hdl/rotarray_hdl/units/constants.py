"""The constants that the units' templates name."""

from collections.abc import Sequence
from itertools import pairwise

from rotarray.blocks.tracker.plan import Plan
from rotarray.fixed.rotators import Cordic, Multiplier
from rotarray_hdl.constants import Constant
from rotarray_hdl.units import timing
from rotarray_hdl.verilog import joined

RESIDUAL_ZEROS = 12
"""Leading fraction bits of Newton's residual that only repeat its sign; it is below 2⁻¹⁴."""


def format_constants(plan: Plan) -> dict[str, Constant]:
    """The widths that the units and the array around them share."""
    word_bits, latency = timing.word_bits(plan), timing.latencies(plan)
    return {
        "PARTS": Constant(plan.parts, "words in a number: 1 if real, 2 if complex"),
        "FACTOR_BITS": Constant(plan.factor.bits, str(plan.factor)),
        "BASIS_BITS": Constant(plan.basis.bits, str(plan.basis)),
        "COEFFICIENT_BITS": Constant(plan.coefficient.bits, str(plan.coefficient)),
        "WORD_BITS": Constant(word_bits, "holds a word of the factor or of the basis"),
        "PRODUCT_BITS": Constant(word_bits + plan.basis.bits, "a word times a basis word"),
        "ROTATION_BITS": Constant(timing.rotation_bits(plan)),
        "ROTATOR_CLOCKS": Constant(latency.rotator),
        "PRODUCT_CLOCKS": Constant(latency.multiplier),
    }


def inverse_root_constants(unit: Multiplier) -> dict[str, Constant]:
    largest_drop = max(left - right for left, right in pairwise(unit.table))
    return {
        "MANTISSA_BITS": Constant(unit.mantissa_bits),
        "INVERSE_BITS": Constant(unit.inverse_fraction + 1),
        "SEGMENT_BITS": Constant(unit.index_bits, "the mantissa's leading bits choose a segment"),
        "OFFSET_BITS": Constant(unit.offset_bits, "the next ones place it within the segment"),
        "SEED_BITS": Constant(unit.seed_fraction + 1),
        "DROP_BITS": Constant(largest_drop.bit_length()),
        "RESIDUAL_BITS": Constant(unit.inverse_fraction - RESIDUAL_ZEROS),
        "ROOT_CLOCKS": Constant(timing.inverse_root_latency(unit)),
    }


def multiplier_constants(plan: Plan, unit: Multiplier) -> dict[str, Constant]:
    sum_bits, fraction = timing.word_bits(plan) + plan.coefficient.bits, plan.coefficient.fraction
    return {
        **format_constants(plan),
        **inverse_root_constants(unit),
        "EXPONENT_BITS": Constant(exponent_bits(plan.factor.bits)),
        **_result_constants(plan, sum_bits, fraction),
    }


def cordic_constants(plan: Plan, unit: Cordic) -> dict[str, Constant]:
    steps, factors = timing.angle_steps(unit), timing.norm_factors(unit)
    # A norm is shifted back by its words' exponent and by half of the difference's.
    longest_shift = unit.factor.bits + unit.pivot_bits // 2 + 4
    growth_bits = plan.parts + 1
    wide_bits = growth_bits + timing.word_bits(plan) + unit.guard_bits
    shifts = joined(*(f"8'd{step.shift}" for step in reversed(steps)))
    return {
        **format_constants(plan),
        "STAGES": Constant(unit.stages),
        "ADDS_PER_CLOCK": Constant(timing.ADDS_PER_CLOCK),
        "GUARD_BITS": Constant(unit.guard_bits, "below a word's last, for truncation errors"),
        "PADDING": Constant(unit.pivot_bits - unit.factor.bits, "bits below a normalised word"),
        "EXPONENT_BITS": Constant(max(longest_shift, unit.pivot_bits + 4).bit_length()),
        "PHASE_CLOCKS": Constant(timing.phase_clocks(unit)),
        "ANGLE_CLOCKS": Constant(timing.clocks(len(steps))),
        "SCALE_CLOCKS": Constant(timing.clocks(len(factors))),
        "ANGLE_STEPS": Constant(len(steps)),
        "SHIFTS": Constant(shifts, "Each step's shift, the last step first", 8 * len(steps)),
        "IS_CIRCULAR": _flags([step.circular for step in steps]),
        "IS_HYPERBOLIC": _flags([step.hyperbolic for step in steps]),
        "GAIN_STEPS": Constant(len(unit.circular_scaling)),
        "SCALE_STEPS": Constant(len(factors)),
        "CIRCULAR_EXPONENTS": _exponents([circular for circular, _ in factors]),
        "HYPERBOLIC_EXPONENTS": _exponents([hyperbolic for _, hyperbolic in factors]),
        **_result_constants(plan, wide_bits, unit.guard_bits),
    }


def exponent_bits(word_bits: int) -> int:
    """For the pairs of bits by which the square of such a word is normalised."""
    return max(3, (word_bits - 1).bit_length())


def rounding(plan: Plan, bits: int, dropped_bits: int) -> Constant:
    """What a sum starts from, so that dropping its last bits rounds by the design's rule."""
    if not plan.rounds:
        return Constant(0, "the design truncates", bits)
    return Constant(f"{bits}'d1 << {dropped_bits - 1}", "half of the result's last bit", bits)


def _result_constants(plan: Plan, sum_bits: int, dropped_bits: int) -> dict[str, Constant]:
    return {
        "TURNED_BITS": Constant(sum_bits - dropped_bits, "a turned word, before it is saturated"),
        "ROUNDING": rounding(plan, sum_bits, dropped_bits),
    }


def _flags(flags: Sequence[bool]) -> Constant:
    digits = "".join(str(int(flag)) for flag in reversed(flags))
    return Constant(f"{len(flags)}'b{digits}", "the steps that this kind uses", len(flags))


def _exponents(exponents: Sequence[int]) -> Constant:
    words = [f"-32'sd{-n}" if n < 0 else f"32'sd{n}" for n in reversed(exponents)]
    meaning = "The last step first. n > 0 stands for 1 + 2^-n, n < 0 for 1 - 2^n, and 0 for 1"
    return Constant(joined(*words), meaning, 32 * len(exponents))
