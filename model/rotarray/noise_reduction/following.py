"""A noise spectrum that changes with time, found under speech with no sample of the noise alone.

A voice can fill the low frequencies for seconds on end, so no frequency is followed on its own.
The noise is first taken as one spectrum times one level, which every frequency votes on. Each
frequency may then depart from that, as far as its moments without speech show.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import scipy.linalg
from scipy.ndimage import convolve1d, grey_opening, median_filter

from rotarray.noise_reduction.noise import QUIET_SHARE, Noise, taper, unedited
from rotarray.noise_reduction.spectra import OVERLAPS, smoothed, transform
from rotarray.support.arguments import Array

FRAME = 512
HOP = FRAME // OVERLAPS
"""16 ms at 8 kHz. The lengths below count these."""
SHORTEST_CHANGE = 41
"""A rise in level that is over sooner is a sound, not the noise."""
QUIET_FREQUENCIES = 0.25
"""The share of the frequencies that speech is trusted to leave free, at some time in that span."""
PAUSES = 0.15
"""The share of the frames whose mean gives the spectrum."""
LARGEST_OUTLIER = 10.0
LOCAL_FRAMES, LOCAL_FREQUENCIES = 41, 9
SPEECH_RATIO = 2.0
"""At this multiple of the noise's power, speech is as likely as not."""
INERTIA = 0.05
"""The weight of the overall estimate, where a neighbourhood free of speech weighs 1."""
LARGEST_DRIFT, LARGEST_TILT = 16.0, 2.0
"""How far the power may move from a given noise's, as a whole and at one frequency."""
LEAST_POWER = 1e-24
"""Relative to the strongest; it stands for digital silence."""


@dataclass(frozen=True, eq=False)
class NoiseTrack:
    """The noise's power, frames × frequencies, on the grid of `power_of`."""

    power: Array

    @cached_property
    def _lags(self) -> Array:
        return np.fft.irfft(self.power)

    @property
    def level(self) -> float:
        """The largest RMS value."""
        return float(np.sqrt(self._lags[:, 0].max()))

    def at(self, sample: int, order: int) -> Noise:
        """The covariance of `order` samples around this one."""
        frame = min(round(sample / HOP), len(self.power) - 1)
        return Noise(scipy.linalg.toeplitz(self._lags[frame, :order]))

    def resampled(self, frame: int, count: int) -> Array:
        """The power on the grid of `count` frames of a length that divides FRAME."""
        step = FRAME // frame
        nearest = np.minimum((np.arange(count) + step // 2) // step, len(self.power) - 1)
        power: Array = smoothed(self.power, 1, step | 1)[nearest, ::step]
        return power

    def held(self) -> "NoiseTrack":
        """One spectrum for all of the time."""
        return NoiseTrack(np.median(self.power, axis=0, keepdims=True))

    def near(self, given: "NoiseTrack") -> "NoiseTrack":
        """This one, held near a given spectrum, so that a steady signal is not taken for noise."""
        least = LEAST_POWER * given.power.max()
        drift = np.median(self.power / np.maximum(given.power, least), axis=1, keepdims=True)
        moved = given.power * np.clip(drift, 1 / LARGEST_DRIFT, LARGEST_DRIFT)
        return NoiseTrack(np.clip(self.power, moved / LARGEST_TILT, moved * LARGEST_TILT))


def power_of(signal: Array) -> Array:
    """The periodograms from which the noise is found."""
    power: Array = np.abs(transform(signal, taper(FRAME))) ** 2
    return power


def followed_noise(signal: Array) -> NoiseTrack:
    """The noise under a signal that pauses now and then. It looks both ways in time."""
    power = power_of(signal)
    peak = power.max()
    if peak == 0:
        return NoiseTrack(power)
    kept = unedited(power.max(axis=1) > 0)
    first_bias, second_bias = _biases()
    power = np.maximum(power[kept] / peak, LEAST_POWER)
    noise = _refined(power, _spectrum_times_level(power) / first_bias) / second_bias
    return NoiseTrack(peak * noise[np.maximum(np.cumsum(kept) - 1, 0)])


def _spectrum_times_level(power: Array) -> Array:
    """Each of the two from the quiet part of what the other leaves, in turn."""
    smooth = smoothed(power, 5, 3)
    spectrum = np.quantile(smooth, QUIET_SHARE, axis=0)
    for _ in range(2):
        votes = np.quantile(smooth / spectrum, QUIET_FREQUENCIES, axis=1)
        # An opening removes short peaks, and leaves a step where it is.
        votes = median_filter(votes, 3, mode="mirror")
        level = grey_opening(votes, (SHORTEST_CHANGE,), mode="mirror")[:, np.newaxis]
        spectrum = np.quantile(smooth / level, QUIET_SHARE, axis=0)
    noise: Array = level * spectrum
    return noise


def _refined(power: Array, noise: Array) -> Array:
    """Means in place of quantiles, which fall short in a noise that comes and goes."""
    smooth = smoothed(power, 3, 3)
    activity = (smooth / noise).mean(axis=1)
    in_pauses = (power / noise)[activity <= np.quantile(activity, PAUSES)]
    excess = np.minimum(in_pauses, LARGEST_OUTLIER).mean(axis=0, keepdims=True)
    noise = noise * smoothed(excess, 1, 3)
    absence = 1 / (1 + (smooth / noise / SPEECH_RATIO) ** 4)
    refined: Array = noise * _local_weight(absence * power / noise) / _local_weight(absence)
    return refined


def _local_weight(values: Array) -> Array:
    weights = taper(LOCAL_FRAMES) / taper(LOCAL_FRAMES).sum()
    in_time = convolve1d(values, weights, axis=0, mode="mirror")
    return smoothed(in_time, 1, LOCAL_FREQUENCIES) + INERTIA


@cache
def _biases() -> tuple[float, float]:
    """What each of the two steps finds in white noise of power 1."""
    power = power_of(np.random.default_rng(0).standard_normal(128 * FRAME))
    rough = _spectrum_times_level(power)
    return float(rough.mean()), float(_refined(power, rough / rough.mean()).mean())
