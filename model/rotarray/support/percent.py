"""Shares as people read them."""

import math


def percent(share: float) -> str:
    """Rounded down, so that a miss never reads as its target, and with the miss's first digit."""
    decimals = max(2, math.ceil(-math.log10(100 * (1 - share)) - 1e-6)) if share < 1 else 0
    return f"{math.floor(share * 10 ** (decimals + 2) + 1e-6) / 10**decimals:.10g}%"
