"""Choosing the threshold: from noise that the user knows, or from the recording alone."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.svd_reference import CLEAR_DB
from rotarray.errors import InputError
from rotarray.recordings import Recording
from rotarray.scenes import noise_threshold
from rotarray_flow.jobs.init.spectrum import Gap, Spectrum, spectrum_of

DEEPEST_DB = 20.0
"""A threshold further under the signal than this would only cost bits."""

_SAMPLES_FOR_COLOUR = 16
"""For each channel: fewer do not show the noise's covariance."""


@dataclass(frozen=True, eq=False)
class KnownNoise:
    level: float
    """The standard deviation on one channel."""
    threshold: float
    shape: NDArray[Any] | None = None
    """If it is coloured, its Cholesky factor with a mean power of one per channel."""

    @property
    def whitener(self) -> NDArray[Any] | None:
        return None if self.shape is None else np.linalg.inv(self.shape)


@dataclass(frozen=True)
class Choice:
    threshold: float
    noise_level: float
    reason: str
    gap: Gap | None
    """The gap that the threshold lies in; None if there is no clear one."""
    notes: tuple[str, ...] = ()


def white_noise(level: float, channels: int, length: int, oversampling: float = 1.0) -> KnownNoise:
    if not 1e-90 <= level <= 1e90:
        raise InputError(
            f"the noise level is {level:g}. Give the noise's standard deviation on one channel, "
            "above 0 and in the recording's units."
        )
    return KnownNoise(level, noise_threshold(level, round(channels * oversampling), length))


def recorded_noise(noise: Recording, length: int) -> KnownNoise:
    """The level and colour of a recording of noise alone."""
    channels = noise.channels
    if noise.samples < length:
        raise InputError(
            f"{noise.name} has {noise.samples} samples of noise, fewer than a window of {length}. "
            "Record more, or give --noise-level."
        )
    covariance = sum(block.T @ block.conj() for block in noise.blocks(65_536)) / noise.samples
    powers = np.linalg.eigvalsh(covariance)
    if powers[-1] <= 0:
        raise InputError(f"{noise.name} is digital silence. Record the noise, or leave it out.")
    known = white_noise(math.sqrt(powers.mean()), channels, length)
    # White noise's sample covariance has this spread (Marchenko and Pastur); allow 3 dB more.
    root = math.sqrt(channels / max(noise.samples, _SAMPLES_FOR_COLOUR * channels))
    is_coloured = powers[-1] > 2 * ((1 + root) / (1 - root)) ** 2 * powers[0]
    is_measured = noise.samples >= _SAMPLES_FOR_COLOUR * channels and powers[0] > 1e-8 * powers[-1]
    if is_coloured and is_measured:
        known = KnownNoise(
            known.level, known.threshold, np.linalg.cholesky(covariance) / known.level
        )
    # Noise that is correlated in time, or comes in bursts, passes the formula's threshold.
    largest = float(np.quantile(spectrum_of(noise, length, known.whitener).values[:, 0], 0.99))
    threshold = max(known.threshold, largest * 10 ** (CLEAR_DB / 20))
    return KnownNoise(known.level, threshold, known.shape)


def above_known_noise(spectrum: Spectrum, noise: KnownNoise) -> Choice:
    reason = f"just above noise of {noise.level:.3g} rms"
    return Choice(noise.threshold, noise.level, reason, clear_gap(spectrum, noise.threshold))


def from_spectrum(spectrum: Spectrum, least_noise: float) -> Choice:
    """The middle of the lowest wide gap; failing that, just above the estimated noise."""
    level = max(spectrum.noise_level(), least_noise)
    floor = spectrum.noise_reach(level)
    notes = []
    if spectrum.null_directions and not spectrum.is_noiseless:
        live = spectrum.values.shape[1] - spectrum.null_directions
        notes.append(
            f"Only {live} directions carry anything: "
            "a channel is dead, or made from others. The noise was estimated from the rest."
        )
    gaps = spectrum.wide_gaps(floor)
    if not gaps:
        reason = f"just above the estimated noise of {level:.3g} rms"
        return Choice(floor, level, reason, clear_gap(spectrum, floor), tuple(notes))

    gaps = [Gap(max(gap.low, floor / 2), gap.high) for gap in gaps]
    threshold, *higher = map(_within, gaps)
    rank = np.median(spectrum.ranks(threshold))
    others = {int(np.median(spectrum.ranks(other))): other for other in (*higher, floor)}
    notes += [
        f"A threshold of {other:.3g}, "
        f"{'just above the estimated noise' if other == floor else 'in a higher gap'}, "
        f"would give a median rank of {other_rank}."
        for other_rank, other in others.items()
        if abs(other_rank - rank) >= 1
    ]
    reason = f"in the {gaps[0].width_db:.0f} dB gap above the noise"
    return Choice(threshold, level, reason, gaps[0], tuple(notes))


def for_bursts(choice: Choice, usual: Spectrum, in_bursts: Spectrum) -> Choice | None:
    """The choice that shows what bursts add to the usual windows; None if they add nothing."""
    floor = usual.noise_reach(choice.noise_level)
    gaps = [Gap(max(gap.low, floor / 2), gap.high) for gap in in_bursts.wide_gaps(floor)]
    options = [choice]
    if gaps:
        reason = f"in the {gaps[0].width_db:.0f} dB gap between the noise and the bursts"
        lower = Choice(_within(gaps[0]), choice.noise_level, reason, gaps[0])
        is_low_enough = choice.gap is not None and choice.threshold < gaps[0].high / 2
        options.insert(is_low_enough, lower)
    for option in options:
        ranks = (spectrum.ranks(option.threshold) for spectrum in (in_bursts, usual))
        if np.quantile(next(ranks), 0.6) > np.median(next(ranks)):
            return option
    return None


def _within(gap: Gap) -> float:
    return max(math.sqrt(gap.low * gap.high), gap.high / 10 ** (DEEPEST_DB / 20))


def clear_gap(spectrum: Spectrum, threshold: float) -> Gap | None:
    gap = spectrum.gap_around(threshold)
    return gap if gap and gap.width_db >= 3 * CLEAR_DB else None
