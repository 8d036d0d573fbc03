"""The data on which sliding SURV takes the array longest, to hold the timing formula to."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.plan import Plan


def slowest_snapshots(plan: Plan, periods: int) -> NDArray[Any]:
    """Snapshots, repeating with the window, on which every update reaches full rank.

    All channels but one are strong. The last is constant, orthogonal to them over a window, and
    passes the threshold only while the window holds a snapshot too many. So each downdate lowers
    the rank again, and the spare state stays one short. The window must be at least as long as
    there are channels, and the threshold well below full scale.
    """
    design, channels, length = plan.design, plan.channels, plan.design.window.length
    # Each of the first snapshots brings a new direction, and the last makes every sum 0.
    strong = np.eye(length, channels - 1)
    strong[-1] = -1
    leverage = np.square(np.linalg.qr(strong)[0]).sum(axis=1).max()
    weak = design.threshold / math.sqrt(length + 0.5 / (1 + leverage))
    window = np.column_stack([0.9 * design.full_scale * strong, np.full(length, weak)])
    return np.repeat(np.resize(window, (periods * plan.period, channels)), design.bands, axis=0)
