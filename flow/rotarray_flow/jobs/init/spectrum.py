"""A recording's singular values over time: where its noise lies, and where it has gaps."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotarray.recordings import Recording
from rotarray.scenes import noise_threshold

MOST_WINDOWS = 1024
WIDE_GAP_DB = 5.0
STRAY_SHARE = 0.2
"""The share of the windows that may reach into a gap, as they do while a source comes or goes."""

LEAST_ACTIVE_SHARE = 0.02
"""A gap needs something above it in at least this share of the windows."""

_MOST_WORDS = 1 << 23
_NULL = 1e-6
"""Below this share of the largest, a singular value is only the rounding error of float32."""


class Gap(NamedTuple):
    """A range of levels that the singular values keep out of."""

    low: float
    high: float

    @property
    def width_db(self) -> float:
        return float(decibels(self.high / self.low))


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The singular values of windows spread evenly over a recording."""

    at: NDArray[np.intp]
    """(K,) Each window's last snapshot."""
    values: NDArray[np.float64]
    """(K, min(channels, length)), descending."""
    channels: int
    length: int
    oversampling: float = 1.0
    """Snapshots for each independent sample of the noise."""

    def joined(self, other: "Spectrum") -> "Spectrum":
        at, first = np.unique(np.concatenate([self.at, other.at]), return_index=True)
        return replace(self, at=at, values=np.concatenate([self.values, other.values])[first])

    def noise_reach(self, level: Any, channels: int | None = None) -> Any:
        """A margin above the largest singular value of noise with this standard deviation."""
        as_if_white = round((channels or self.channels) * self.oversampling)
        return level * noise_threshold(1.0, as_if_white, self.length)

    def ranks(self, threshold: float) -> NDArray[np.intp]:
        return np.asarray(np.count_nonzero(self.values > threshold, axis=1))

    @property
    def null_directions(self) -> int:
        """Directions with nothing in them at any time."""
        return int(np.count_nonzero(self.values.max(axis=0) <= _NULL * self.values.max()))

    @property
    def is_noiseless(self) -> bool:
        """A few null directions are dead or repeated channels; many mean a simulation."""
        return 2 * self.null_directions >= int(self.values.shape[1])

    def noise_level(self) -> float:
        """The standard deviation of white noise that explains the smallest singular values.

        Each window starts with only its last value as noise, and takes in more for as long as
        they lie under the threshold that the estimate gives.
        """
        if self.is_noiseless:
            return 0.0
        live, channels = self.values.shape[1] - self.null_directions, self.channels
        channels -= self.null_directions
        values = self.values[self.values[:, 0] > 0, :live]
        if not len(values):
            return 0.0
        rank = np.full(len(values), live - 1)
        for _ in range(live):
            energy = np.sum(values**2 * (np.arange(live) >= rank[:, None]), axis=1)
            left = np.maximum(self.length - rank * self.oversampling, 1)
            level = np.sqrt(energy / ((channels - rank) * left))
            limit = self.noise_reach(level, channels)
            rank = np.minimum(rank, np.count_nonzero(values > limit[:, None], axis=1))
        return float(np.median(level))

    def gap_around(self, level: float) -> Gap | None:
        """The gap that holds `level`, however narrow; None if hardly anything is above it."""
        is_above = self.values > level
        active = is_above.any(axis=1)
        if active.mean() < LEAST_ACTIVE_SHARE:
            return None
        above = np.where(is_above, self.values, np.inf).min(axis=1)[active]
        below = np.where(is_above, 0.0, self.values).max(axis=1)
        low = max(float(np.quantile(below, 1 - STRAY_SHARE)), _NULL * level)
        return Gap(low, float(np.quantile(above, STRAY_SHARE)))

    def wide_gaps(self, floor: float) -> list[Gap]:
        """The wide gaps whose middles lie above `floor`, lowest first."""
        gaps: list[Gap] = []
        half = 10 ** (WIDE_GAP_DB / 40)
        level = floor
        while gap := self.gap_around(level):
            if gap.low * half <= level <= gap.high / half:
                # Seen from its middle, a gap is least narrowed by values on their way through.
                middle = float(np.sqrt(max(gap.low, floor / half) * gap.high))
                gaps.append(self.gap_around(middle) or gap)
                level = max(gap.high, gaps[-1].high)
            level *= 10 ** (0.25 / 20)
        return gaps


def spectrum_of(
    recording: Recording,
    length: int,
    whitener: NDArray[Any] | None = None,
    oversampling: float = 1.0,
    starts: NDArray[np.intp] | None = None,
) -> Spectrum:
    """The SVD of rectangular windows of `length` snapshots, by default spread evenly."""
    if starts is None:
        positions = recording.samples - length + 1
        count = min(positions, MOST_WINDOWS, max(8, _MOST_WORDS // (length * recording.channels)))
        starts = np.linspace(0, positions - 1, count).astype(np.intp)
    windows = (recording.excerpt(start, start + length).read() for start in starts)
    values = [
        np.linalg.svd(window if whitener is None else window @ whitener.T, compute_uv=False)
        for window in windows
    ]
    return Spectrum(starts + length - 1, np.array(values), recording.channels, length, oversampling)


def decibels(ratio: Any) -> Any:
    """Of an amplitude; finite at zero."""
    return 20 * np.log10(np.maximum(ratio, 1e-300))
