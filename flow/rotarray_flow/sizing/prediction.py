"""The widths that a rank decision needs, from the growth of rounding errors.

docs/word-lengths.md derives the formulas. Levels are in units of full scale.
"""

import math
from typing import NamedTuple

from rotarray.design import Design
from rotarray.plan import Plan


class Widths(NamedTuple):
    """The three word lengths that a design can set separately."""

    factor: int
    basis: int
    coefficient: int


def error_lifetime(plan: Plan) -> int:
    """Snapshots for which a rounding error stays in one band's state."""
    length, channels = plan.design.window.length, plan.channels
    if plan.is_sliding:
        return length + plan.period
    return max(2 * length, channels * (channels + 1) // 2)


def predict_widths(design: Design, dynamic_range_db: float, agreement: float = 0.99) -> Widths:
    plan = Plan(design)
    ratio = max(dynamic_range_db, 0.0) / (20 * math.log10(2))
    growth = math.log2(error_lifetime(plan) * plan.channels) / 2
    threshold = design.threshold * plan.threshold_gain
    factor = plan.factor.integer - math.log2(threshold) + growth + ratio * plan.is_sliding
    unit = 2 + growth + ratio * (1 + plan.is_sliding)
    return Widths(math.ceil(factor), math.ceil(unit), math.ceil(unit))


def predict_input_bits(design: Design) -> int:
    """The width at which the input's rounding noise stays 12 dB under the threshold."""
    unit_noise = math.sqrt((2 if design.complex else 1) / 12)
    reach = unit_noise * (math.sqrt(design.window.length) + math.sqrt(design.channels))
    return 1 + math.ceil(math.log2(4 * reach * design.full_scale / design.threshold))
