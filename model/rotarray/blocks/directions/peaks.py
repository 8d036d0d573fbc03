"""The bits of picking peaks from a curve on a grid, which the search and the voting share."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotarray.blocks.directions.grid import FIT, MISSING, Grid
from rotarray.support.compiled import compiled

Array = NDArray[Any]


class Bearings(NamedTuple):
    """Codes, [curve, place]: ascending angles and their fits, filled up with `MISSING`."""

    angles: Array
    fit: Array


class Rule(NamedTuple):
    """What counts as a peak; each is one number, or one for each curve."""

    wanted: ArrayLike
    """The most peaks to give: the highest, and of equal ones the first found."""
    prominence: ArrayLike
    """The curve rises to a peak and falls from it by more than this, so ripples make none."""
    least: ArrayLike = 0


def pick(levels: Array, totals: ArrayLike, grid: Grid, places: int, rule: Rule) -> Bearings:
    """The peaks of [curve, point] levels. A peak's fit is its level over the total there."""
    tops = np.full((len(levels), places), -1, np.int64)
    wanted, prominence, least = (np.full(len(levels), each, np.int64) for each in rule)
    _find_tops(np.ascontiguousarray(levels), grid.wraps, wanted, prominence, least, tops)

    curve = np.arange(len(levels))[:, None]
    padded = np.pad(levels, ((0, 0), (1, 1)), mode="wrap" if grid.wraps else "reflect")
    is_found, points = tops >= 0, np.maximum(tops, 0)
    height = levels[curve, points]
    rise = (height - padded[curve, points]) * is_found + 1
    fall = (height - padded[curve, points + 2]) * is_found + 1
    # A parabola's top lies rise / (rise + fall) of a step past the half step before the point.
    share = _ratio(rise, rise + fall) >> (FIT.fraction - grid.step_shift - 1)
    offsets = (points << grid.step_shift) + ((share + 1) >> 1) - (1 << (grid.step_shift - 1))
    angles = grid.first + np.where(offsets < 0, offsets + grid.span, offsets)
    total = np.broadcast_to(totals, levels.shape)[curve, points]
    fit = _ratio(np.minimum(height, total), total | 1)

    order = curve, np.lexsort((angles, ~is_found))
    return Bearings(*(np.where(is_found, codes, MISSING)[order] for codes in (angles, fit)))


def _ratio(part: Array, whole: Array) -> Array:
    return np.asarray((part << FIT.fraction) // whole)


@compiled
def _find_tops(
    levels: Array, wraps: bool, wanted: Array, prominence: Array, least: Array, tops: Array
) -> None:
    points, places = levels.shape[1], tops.shape[1]
    for curve in range(len(levels)):
        level, kept = levels[curve], tops[curve, : min(wanted[curve], places)]
        lowest = 0
        for point in range(points):
            if level[point] < level[lowest]:
                lowest = point
        # The walk ends on the lowest point, so that it comes down from the last peak.
        top = start = lowest if wraps else 0
        extreme, is_climbing = level[start], True
        for step in range(1, points + 1):
            point = (start + step) % points if step < points else lowest
            here = level[point]
            if is_climbing and here + prominence[curve] < extreme:
                if extreme >= least[curve]:
                    _keep(level, kept, top)
                extreme, is_climbing = here, False
            elif here > (extreme if is_climbing else extreme + prominence[curve]):
                extreme, is_climbing, top = here, True, point
            elif not is_climbing and here < extreme:
                extreme = here


@compiled
def _keep(level: Array, kept: Array, point: int) -> None:
    has_entered = False
    for place in range(len(kept)):
        if has_entered or kept[place] < 0 or level[point] > level[kept[place]]:
            kept[place], point = point, kept[place]
            has_entered = True
