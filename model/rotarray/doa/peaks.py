"""Picking directions from curves on a grid of angles."""

import numpy as np

from rotarray.support.arguments import Array

_FLAT = 1e-9
"""The curves are of order 1. One that varies less than this has only rounding errors for peaks."""


def highest_peaks(curves: Array, grid: Array, counts: Array, *, wraps: bool) -> tuple[Array, Array]:
    """The angles and heights of each row's `counts` highest peaks, highest first, then NaN.

    A parabola through three points places each peak between the grid's. The grid's last point is
    its first again if it `wraps`; otherwise the curves are mirrored at its ends, as a line
    array's are.
    """
    values = curves[:, :-1] if wraps else curves
    padded = np.pad(values, ((0, 0), (1, 1)), mode="wrap" if wraps else "reflect")
    rise, fall = values - padded[:, :-2], values - padded[:, 2:]
    is_peak = (rise > 0) & (fall >= 0) & (np.ptp(values, axis=1, keepdims=True) > _FLAT)
    order = np.argsort(np.where(is_peak, -values, np.inf), axis=1)[:, : counts.max(initial=0)]
    chosen = np.arange(len(values))[:, None], order
    is_kept = is_peak[chosen] & (np.arange(order.shape[1]) < counts[:, None])
    offset = (rise - fall)[chosen] / np.where(is_kept, 2 * (rise + fall)[chosen], np.nan)
    angles = grid[order] + offset * (grid[1] - grid[0])
    angles = np.where(angles < grid[0], angles + np.ptp(grid), angles)
    return angles, np.where(is_kept, values[chosen], np.nan)
