"""Counting sources from singular values, with no noise level."""

from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.support.arguments import Array, as_count, as_numbers, as_tolerance

DEFAULT_FALSE_ALARM = 0.003
LEAST_FALSE_ALARM, MOST_FALSE_ALARM = 1e-9, 0.1
MARGIN_SHIFT = 3
"""Rounding also spreads the values above the floor, so each is tested less floor / 2^this."""
_USUAL_FLOOR = 1e-6


class SourceCount(NamedTuple):
    sources: int
    crowded: bool
    """Whether at most one value was left for the noise, so that sources may fill every channel."""


def source_ratios(
    channels: int, snapshots: int, is_complex: bool, false_alarm: float
) -> list[float]:
    """For q = 1 … channels − 1: a power is a source's above this times the sum of the q below.

    Each stronger source has used up one channel and one snapshot.
    """
    from rotarray.linalg.noise_ratio import noise_ratio  # It loads SciPy.

    return [
        noise_ratio(below + 1, snapshots - (channels - 1 - below), is_complex, false_alarm)
        for below in range(1, channels)
    ]


def count_sources(
    values: ArrayLike,
    snapshots: int,
    *,
    is_complex: bool = True,
    false_alarm: float = DEFAULT_FALSE_ALARM,
    floor: float | None = None,
) -> SourceCount:
    """How many singular values of `snapshots` independent snapshots stand out from white noise.

    From the smallest up, each value joins the noise unless noise alone would reach it less often
    than `false_alarm`. Values up to `floor`, by default 10⁻⁶ of the largest, are rounding errors:
    dead channels if they are fewer than half, and otherwise all the noise that there is.
    """
    given = as_numbers(values, "values")
    if given.ndim != 1 or len(given) < 2 or given.dtype.kind == "c" or given.min() < 0:
        raise InputError("values must be a row of two or more singular values, none negative.")
    channels = len(given)
    snapshots = as_count(snapshots, "snapshots", channels + 1)
    if (
        not isinstance(false_alarm, Real)
        or not LEAST_FALSE_ALARM <= false_alarm <= MOST_FALSE_ALARM
    ):
        raise InputError(
            f"false_alarm must be from {LEAST_FALSE_ALARM:g} to {MOST_FALSE_ALARM:g}, "
            f"not {false_alarm!r}."
        )
    least = None if floor is None else as_tolerance(floor, "floor")
    ratios = source_ratios(channels, snapshots, is_complex, float(false_alarm))
    sources, crowded = count_rows(given[None], ratios, least)
    return SourceCount(int(sources[0]), bool(crowded[0]))


def count_rows(values: Array, ratios: ArrayLike, floor: float | None = None) -> tuple[Array, Array]:
    """`count_sources` for each row of singular values, with the ratios of `source_ratios`."""
    sizes = np.sort(values.astype(np.float64), axis=1)
    largest = np.where(sizes[:, -1:] > 0, sizes[:, -1:], 1.0)
    least = _USUAL_FLOOR if floor is None else floor / largest
    is_live = sizes / largest > least
    held = np.maximum(sizes / largest, least)
    powers, tested = held**2, (held - least * 0.5**MARGIN_SHIFT) ** 2
    channels, limits = powers.shape[1], np.asarray(ratios)

    def noise_end(first: Array) -> Array:
        """The first value that stands out from those below it, from `first` on."""
        below = np.arange(channels) - first[:, None]
        sums = np.cumsum(powers * (below >= 0), axis=1) - powers
        stands_out = (below > 0) & (tested > sums * limits[np.maximum(below - 1, 0)])
        return np.asarray(np.where(stands_out.any(axis=1), stands_out.argmax(axis=1), channels))

    end = noise_end(np.zeros(len(powers), np.intp))
    dead = np.where(is_live[np.arange(len(end)), end - 1] | (2 * end >= channels), 0, end)
    end = noise_end(dead)
    crowded = end - dead == 1
    return channels - np.where(crowded & (dead > 0), dead, end), crowded
