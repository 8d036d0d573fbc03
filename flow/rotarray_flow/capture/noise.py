"""The noise under a whole recording: its level on each channel, and how slowly it changes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rotarray.support.arguments import Array
from rotarray_flow.capture.moments import FEWEST_FRAMES, Moments

NULL = 1e-12
"""Below this share of the largest, a power is only the rounding error of float32."""

_FEWEST_LEFT = 8
"""With fewer snapshots and directions left, the tails are no longer Gaussian."""
_SPARE_EQUATIONS = 3
"""With fewer, unequal noise on the channels could pass for one more source, or the reverse."""
_SNAPSHOTS_A_CHANNEL = 16
_FACTOR_STEPS = 60
_LEAST_NOISE_SHARE = 0.03


@dataclass(frozen=True, eq=False)
class NoiseFloor:
    levels: Array
    """(m,) Each channel's standard deviation; 0 where the channel never changes."""
    oversampling: float
    """Samples for each independent one; 1 for white noise."""
    powers: Array
    """Of the components above the noise, in units of it, descending."""

    @property
    def live(self) -> Array:
        return np.flatnonzero(self.levels)


def count_above_noise(powers: Array, snapshots: ArrayLike, *, is_complex: bool = True) -> Array:
    """How many of a covariance's descending eigenvalues are more than white noise; rows stack.

    It is the last k whose power passes the mean of those after it by more than noise does about
    once in a million. Noise in p directions and n snapshots reaches (√n + √p)² (Marchenko and
    Pastur), with Gaussian tails (Davidson and Szarek).
    """
    channels, tail = powers.shape[-1], 1.0 if is_complex else 2.0
    powers = np.maximum(powers, np.maximum(NULL * powers[..., :1], np.finfo(float).tiny))
    before = np.arange(channels - 1)
    sides = channels - before, np.maximum(np.asarray(snapshots)[..., None] - before, 0)
    short, long = np.minimum(*sides), np.maximum(*sides)
    others = np.maximum(short - 1, 1)
    rest = np.cumsum(powers[..., :0:-1], axis=-1)[..., ::-1] / others
    reach = np.sqrt(long) + np.sqrt(short) + tail
    least = np.maximum(np.sqrt(long) - (1 + tail / 2) / np.sqrt(others), 0)
    is_above = (powers[..., :-1] * least**2 > rest * reach**2) & (short >= 2)
    is_above &= (long >= _FEWEST_LEFT) | (before == 0)
    return np.asarray((is_above * (before + 1)).max(axis=-1, initial=0))


def noise_floor(moments: Moments, *, is_centred: bool = True) -> NoiseFloor:
    """The noise, equal on the channels or not, that leaves the fewest components to explain."""
    covariance = moments.covariance if is_centred else moments.uncentred
    is_complex, diagonal = np.iscomplexobj(covariance), np.diag(covariance).real
    levels = np.zeros(len(covariance))
    live = np.flatnonzero(diagonal > NULL * diagonal.max())
    if len(live) < 2:
        levels[live] = np.sqrt(diagonal[live])
        return NoiseFloor(levels, 1.0, np.empty(0))
    covariance = covariance[np.ix_(live, live)]
    oversampling = _oversampling(covariance, moments.spectra[:, live][..., live], moments.frames)
    snapshots = moments.samples / oversampling
    fewest = len(live)
    for assumed, scales in _candidate_levels(covariance, snapshots):
        if assumed >= fewest:
            break
        values = np.linalg.eigvalsh(covariance / np.outer(scales, scales))[::-1]
        count = int(count_above_noise(values, snapshots, is_complex=is_complex))
        # With most directions taken by signals, there is too little noise left to tell its shape.
        is_telling = 2 * count <= len(live) and (count <= assumed or assumed < 0)
        if count < fewest and (is_telling or fewest == len(live)):
            fewest, floor = count, noise_power(values, count, snapshots)
            levels[live], powers = scales * math.sqrt(floor), values[:count] / floor - 1
    return NoiseFloor(levels, oversampling, powers)


def noise_power(powers: Array, count: int, snapshots: float) -> float:
    """From the eigenvalues after the first `count`, which took some of the noise with them."""
    kept = max(1 - count / snapshots, 0.25)
    return float(max(powers[count:].mean() / kept, NULL * powers[0]))


def _candidate_levels(covariance: Array, snapshots: float) -> Iterator[tuple[int, Array]]:
    """Equal noise; noise that follows each channel's gain; then a fit for each count."""
    channels = len(covariance)
    yield -1, np.ones(channels)
    scales = np.sqrt(np.diag(covariance).real)
    yield -1, scales
    if snapshots < _SNAPSHOTS_A_CHANNEL * channels:
        return
    for count in range(1, channels // 2 + 1):
        is_determined = (channels - count) ** 2 - channels >= _SPARE_EQUATIONS
        if is_determined and (fitted := _factor_analysis(covariance, count, scales)) is not None:
            yield count, fitted


def _factor_analysis(covariance: Array, count: int, scales: Array) -> Array | None:
    """Levels at which every channel has its share of the power outside `count` components.

    None if they do not settle, as when a component takes one channel for itself.
    """
    for _ in range(_FACTOR_STEPS):
        values, vectors = np.linalg.eigh(covariance / np.outer(scales, scales))
        if values[-count] < 1e-9 * values[-1] or values[0] < NULL * values[-1]:
            break
        shares = np.abs(vectors[:, :-count]) ** 2
        if shares.sum(axis=1).min() < _LEAST_NOISE_SHARE:
            break
        excess = shares @ values[:-count] / shares.sum(axis=1)
        if np.ptp(excess) < 1e-4 * excess.mean():
            return scales
        scales = scales * np.sqrt(excess / excess.mean())
    return None


def _oversampling(covariance: Array, spectra: Array, frames: int) -> float:
    """mean(S²) / mean(S)² for the spectrum S of the weakest direction that holds anything."""
    values, vectors = np.linalg.eigh(covariance)
    is_null = values < NULL * values[-1]
    if frames < FEWEST_FRAMES or 2 * is_null.sum() >= len(values):
        return 1.0
    weakest = vectors[:, is_null.sum()]
    spectrum = np.einsum("i,bij,j->b", weakest.conj(), spectra, weakest).real
    # A few bins that a spur holds are no colour of the noise.
    spectrum = np.minimum(spectrum, np.quantile(spectrum, 0.985, method="higher"))
    if not spectrum.any():
        return 1.0
    ratio = np.mean(spectrum**2) / np.mean(spectrum) ** 2 / (1 + 1 / frames)
    return max(float(ratio), 1.0)
