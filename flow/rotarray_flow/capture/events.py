"""A second pass, for what the moments hide: bursts, and samples that sit on a rail."""

import heapq
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rotarray.recordings import Recording
from rotarray.support.arguments import Array
from rotarray.support.progress import Progress, silent
from rotarray_flow.capture.moments import BLOCK, Moments
from rotarray_flow.capture.noise import NULL

CELL = 16
"""Samples: the resolution of a burst's ends."""
MOST_BURSTS = 256

_CHUNK = 1 << 16
_LENGTHS = 1 << np.arange(9)
"""In cells."""
_MOST_IN_CHUNK = 24
_DEVIATIONS = 6.0
_RAIL_WIDTH = 0.05
_FEWEST_ON_RAIL, _FEWEST_DIFFERENT = 16, 4


class Burst(NamedTuple):
    start: int
    stop: int


@dataclass(frozen=True, eq=False)
class Events:
    bursts: tuple[Burst, ...]
    """The strongest stretches that stand out from the rest of the recording, in order of time."""
    clipped: Array
    """(m,) Each channel's values that sit on a rail; 0 if it has no rail."""


def events_of(
    recording: Recording, moments: Moments, oversampling: float, progress: Progress = silent
) -> Events:
    # Whitening by the whole recording sinks steady sources to the noise, and leaves rare ones.
    values, vectors = np.linalg.eigh(moments.covariance)
    is_kept = values > max(NULL * values[-1], 0.0)
    whitener = vectors[:, is_kept].conj() / np.sqrt(values[is_kept])
    freedom = CELL * is_kept.sum() / oversampling / (1 if recording.is_complex else 2)
    rails = _Rails(moments)
    strongest: list[tuple[float, int, int]] = []
    for start in range(0, recording.samples if is_kept.any() else 0, _CHUNK):
        cells = []
        for block in recording.excerpt(start, start + _CHUNK).blocks(BLOCK):
            rails.add(block)
            white = (block[: len(block) // CELL * CELL] - moments.mean) @ whitener
            parts = white.view(np.float64).reshape(-1, CELL * white.shape[1] * rails.parts)
            cells.append(np.einsum("ij,ij->i", parts, parts) / (CELL * is_kept.sum()))
        strongest += [
            (strength, start + first * CELL, start + last * CELL)
            for strength, first, last in _rises(np.concatenate(cells), freedom)
        ]
        strongest = heapq.nlargest(MOST_BURSTS, strongest)
        progress("Looking for bursts", min(start + _CHUNK, recording.samples), recording.samples)
    return Events(_joined(sorted(Burst(*span) for _, *span in strongest)), rails.clipped())


def _rises(powers: Array, freedom: float) -> list[tuple[float, int, int]]:
    """Strength, first cell and end of each run whose mean power lies clearly above 1."""
    lengths = _LENGTHS[len(powers) >= _LENGTHS]
    excess = powers - 1
    found: list[tuple[float, int, int]] = []
    while len(lengths) and len(found) < _MOST_IN_CHUNK:
        sums = np.concatenate([[0.0], np.cumsum(excess)])
        best = (0.0, 0, 0)
        for length in lengths:
            rises = sums[length:] - sums[:-length]
            first = int(rises.argmax())
            rise = max(float(rises[first]) / length, 0.0)
            # The deviations of a Gaussian with the tail of this gamma distribution.
            if np.sqrt(2 * freedom * length * (rise - np.log1p(rise))) > _DEVIATIONS:
                best = max(best, (rise * float(np.sqrt(length)), first, first + int(length)))
        if not best[0]:
            break
        found.append(best)
        excess[best[1] : best[2]] = -1
    return found


def _joined(bursts: list[Burst]) -> tuple[Burst, ...]:
    joined: list[Burst] = []
    for burst in bursts:
        if joined and burst.start <= joined[-1].stop + CELL:
            joined[-1] = Burst(joined[-1].start, max(joined[-1].stop, burst.stop))
        else:
            joined.append(burst)
    return tuple(joined)


class _Rails:
    """An extreme value is a rail if it is about as common as all its neighbours together."""

    def __init__(self, moments: Moments) -> None:
        self._channels = len(moments.mean)
        self.parts = len(moments.lowest) // self._channels
        self._extremes = np.array([moments.lowest, moments.highest])[..., None]
        self._width = _RAIL_WIDTH * (moments.highest - moments.lowest)[:, None]
        self._on, self._near = np.zeros((2, 2, len(moments.lowest)), np.int64)
        self._rows: dict[tuple[int, int], set[float]] = defaultdict(set)
        """The sums of some snapshots on each extreme. A looped recording repeats its one peak."""

    def add(self, block: Array) -> None:
        parts = np.ascontiguousarray(block.view(np.float64).T)
        lowest, highest = self._extremes
        is_on = parts == self._extremes
        self._on += np.count_nonzero(is_on, axis=2)
        for side, part in np.argwhere(is_on.any(axis=2)):
            if len(rows := self._rows[side, part]) < _FEWEST_DIFFERENT:
                rows.update(np.unique(parts[:, is_on[side, part]].sum(axis=0))[:_FEWEST_DIFFERENT])
        self._near[0] += np.count_nonzero(parts < lowest + self._width, axis=1)
        self._near[1] += np.count_nonzero(parts > highest - self._width, axis=1)

    def clipped(self) -> Array:
        beside = self._near - self._on
        is_rail = (self._on >= _FEWEST_ON_RAIL) & (beside > 0) & (2 * self._on > beside)
        for place, rows in self._rows.items():
            is_rail[place] &= len(rows) >= _FEWEST_DIFFERENT
        return np.asarray((self._on * is_rail).reshape(2, self._channels, -1).sum(axis=(0, 2)))
