"""The data on which sliding SURV takes the array longest, to hold the timing formula to."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.plan import Plan

_LEVEL = 0.999


def slowest_snapshots(plan: Plan, periods: int) -> NDArray[Any]:
    """Snapshots, repeating with the window, on which every update reaches full rank.

    All channels but one are strong. The last is constant, orthogonal to them over a window, and
    passes the threshold only while the window holds a snapshot too many. So each downdate lowers
    the rank again, and the spare state stays one short. The window must be no shorter than the
    channel count, and the threshold a little below full scale.
    """
    design, channels, length = plan.design, plan.channels, plan.design.window.length
    # Each of the first snapshots brings a new direction, and the last makes every sum 0.
    strong = np.eye(length, channels - 1)
    strong[-1] = -1
    strong *= _LEVEL * design.full_scale
    # The strong part of an extra snapshot hides up to this much of its weak part.
    excess = strong.T @ strong - design.threshold**2 * np.eye(channels - 1)
    hidden = np.einsum("ij,jk,ik->i", strong, np.linalg.inv(excess), strong).max()
    weak = design.threshold / math.sqrt(length + 0.5 / (1 + hidden))
    window = np.column_stack([strong, np.full(length, weak)])
    return np.repeat(np.resize(window, (periods * plan.period, channels)), design.bands, axis=0)
