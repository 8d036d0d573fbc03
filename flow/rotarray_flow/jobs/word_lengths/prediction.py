"""The widths that a rank decision needs, from the growth of rounding errors.

docs/arithmetic.md derives the formulas. Levels are in units of full scale.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from rotarray.blocks.dc.plan import DcPlan
from rotarray.blocks.tracker.level_warnings import input_floor
from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design

_FEWEST_MISSES, _MOST_MISSES = 1e-5, 0.5


class Widths(NamedTuple):
    """The three word lengths that a design can set separately."""

    factor: int
    basis: int
    coefficient: int


def core_plan(design: Design) -> Plan:
    """The tracker's own, whose full scale a DC blocker doubles."""
    return Plan(DcPlan(design).behind(design.name) if design.input.remove_dc else design)


def error_lifetime(plan: Plan) -> int:
    """Snapshots for which a rounding error stays in one band's state."""
    length, channels = plan.design.window.length, plan.channels
    if plan.is_sliding:
        return length + plan.period
    return max(2 * length, channels * (channels + 1) // 2)


def predict_widths(design: Design, dynamic_range_db: float, agreement: float = 0.99) -> Widths:
    """The range runs from the threshold up to the largest singular value."""
    plan = core_plan(design)
    # Coloured noise that is not whitened has a weakest direction, which the words must resolve.
    colour = float(np.linalg.cond(plan.noise_shape)) if plan.is_coloured else 1.0
    ratio = colour * 10 ** (max(dynamic_range_db, 0.0) / 20)
    misses = min(max(1 - agreement, _FEWEST_MISSES), _MOST_MISSES)
    deviations = NormalDist().inv_cdf(1 - misses / 2)
    lifetime, entries = error_lifetime(plan), plan.parts * plan.channels
    growth = deviations * math.sqrt(entries * lifetime / 12)
    if plan.is_sliding:
        # A downdate subtracts squares, so it leaves an error multiplied by what it removes.
        factor = growth * ratio
        basis = coefficient = growth * ratio**2
    else:
        # Errors that repeat add up in proportion to their count: truncation's, and the gain of a
        # rotation whose cosine rounds to 1.
        factor = growth if plan.rounds else lifetime * math.sqrt(entries)
        basis = growth * ratio
        coefficient = 2 * math.hypot(lifetime, ratio)
    threshold = design.threshold * plan.threshold_gain / colour
    return Widths(
        plan.factor.integer + math.ceil(math.log2(factor / threshold)),
        plan.basis.integer + math.ceil(math.log2(basis)),
        plan.coefficient.integer + math.ceil(math.log2(coefficient)),
    )


def predict_input_bits(design: Design) -> int:
    """The width at which the input's rounding noise stays 12 dB under the threshold."""
    plan = Plan(design)
    excess = 4 * input_floor(plan) * design.full_scale / design.threshold
    return plan.input.bits + math.ceil(math.log2(excess))
