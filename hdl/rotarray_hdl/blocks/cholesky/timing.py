"""The clocks that a factorisation takes on the worst data."""

import math

from rotarray.blocks.cholesky.plan import LOADING, POWER_BITS, ROOT, CholeskyPlan
from rotarray_hdl.units.timing import inverse_root_latency

ROOT_CLOCKS = inverse_root_latency(ROOT, splits_products=True)
_REMAINDER_CLOCKS = 7
DIVIDE_CLOCKS = 7
_SQUARE_CLOCKS = 31
_LONGEST_SHIFT = POWER_BITS // 2
LONGEST_EXPONENT = round(-math.log2(LOADING)) // 2
"""Of a pivot, which rounding leaves above half of the loading."""


def factoring_clocks(plan: CholeskyPlan) -> int:
    """From the covariance's last word in to the factor's first word out."""
    size, parts = plan.triangle.size, plan.triangle.parts
    exponent = LONGEST_EXPONENT if plan.threshold_loading_code else _LONGEST_SHIFT
    level = 5 + _SQUARE_CLOCKS + _LONGEST_SHIFT + pivot_clocks(exponent) + 1 + DIVIDE_CLOCKS
    terms = sum((1 + parts * (size - 1 - column)) * (1 + parts * column) for column in range(size))
    waits = size * (_REMAINDER_CLOCKS + pivot_clocks(LONGEST_EXPONENT) + 1 + DIVIDE_CLOCKS)
    return level + terms + waits + (size - 1) * _REMAINDER_CLOCKS + 3


def pivot_clocks(exponent: int) -> int:
    return 2 + exponent + ROOT_CLOCKS


def period(plan: CholeskyPlan) -> int:
    """From one covariance's first word in to the next one's, if the factor is taken at once."""
    return 2 * plan.triangle.words + factoring_clocks(plan)
