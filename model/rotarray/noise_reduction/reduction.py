"""Noise reduction of whole recordings, in constant memory."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import ThreadpoolController

from rotarray.errors import InputError, RotarrayWarning
from rotarray.noise_reduction.filters import hankel
from rotarray.noise_reduction.following import FRAME, NoiseTrack, followed_noise, power_of
from rotarray.noise_reduction.guided import guided, sparing_faint_rumble
from rotarray.noise_reduction.noise import FEWEST_SAMPLES, Noise, is_narrowband, quietest_frames
from rotarray.noise_reduction.options import (
    NARROWBAND_ORDER,
    USUAL_FLOOR,
    WHITE_NOISE_METHODS,
    DenoiseOptions,
)
from rotarray.noise_reduction.segments import (
    LARGEST_VALUE,
    joined,
    merge_bands,
    segments,
    split_bands,
)
from rotarray.noise_reduction.spectra import smoothed
from rotarray.noise_reduction.windows import enhance
from rotarray.recordings import Recording, as_recording
from rotarray.support.arguments import Array

NoiseSource = ArrayLike | Recording | None
"""A sample of the noise alone, the RMS level of white noise, or None to find it in the signal."""

_REFERENCE_ORDERS = 4
"""The shortest noise sample, in filter lengths."""


def denoise(
    signal: ArrayLike,
    sample_rate: float | None = None,
    *,
    noise: NoiseSource = None,
    **options: Any,
) -> Array:
    """Reduce the noise in a vector, or in each column of samples × channels.

    The result has the signal's shape and is aligned with it. `noise` is a sample of the noise
    alone, with one channel or the signal's; or the RMS level of white noise; or None to find it in
    the signal. The other keywords are those of `DenoiseOptions`.
    """
    chosen = DenoiseOptions(**options)
    if np.size(signal) == 0:
        return np.zeros(np.shape(signal))
    reduction = Reduction(as_recording(signal, sample_rate=sample_rate), noise, chosen)
    return np.concatenate(list(reduction.blocks())).reshape(np.shape(signal))


class Reduction:
    """A recording, what is known of its noise, and the options; checked on construction."""

    def __init__(self, recording: Recording, noise: NoiseSource, options: DenoiseOptions) -> None:
        check_real(recording)
        self.recording, self.options = recording, options
        self.bands = options.bands_at(recording.sample_rate)
        self._follows_level = options.method == "auto" and not isinstance(noise, Real)
        self._known = None if noise is None else self._covariances(noise)
        if noise is not None and self._wants_long_filters(noise):
            self.options = replace(options, order=NARROWBAND_ORDER)
            self._known = self._covariances(noise)
        self.is_guided = options.method == "auto" and self.options.leaves_filters_open
        self._tracks = self.is_guided and not isinstance(noise, Real)
        if options.track is not None:
            self._tracks, self._follows_level = options.track, False
        usual_floor = USUAL_FLOOR if self.is_guided else 0.0
        self._floor = usual_floor if options.floor is None else options.floor
        self._needs_spectra = self.is_guided or self._tracks
        self._spectra = self._mean_spectra(noise) if self._needs_spectra else None
        if noise is None and recording.samples < FEWEST_SAMPLES * self.bands:
            warnings.warn(
                f"{recording.name} is too short to find its noise in, so it is left as it is. "
                "Give --noise or --noise-level.",
                RotarrayWarning,
                stacklevel=2,
            )

    def blocks(self) -> Iterator[Array]:
        """The result from its start, as samples × channels."""
        pools = ThreadpoolController()

        def reduce(segment: Array) -> Array:
            with pools.limit(limits=1):  # Threads only slow matrices this small.
                return np.column_stack([self._channel(*pair) for pair in enumerate(segment.T)])

        return joined(map(reduce, segments(self.recording, self.bands)), self.bands)

    def noise_in(self, signal: Array, channel: int, band: int) -> Noise:
        """The noise that one band of a segment is taken to hold."""
        if self._known is None:
            return quietest_frames(signal, self.options.columns)
        known = Noise(self._known[channel % len(self._known), band])
        if self._follows_level and known.level > 0:
            return known.raised_to(quietest_frames(signal, self.options.columns))
        return known

    def _wants_long_filters(self, noise: ArrayLike | Recording) -> bool:
        """Whether the lengths are left open, and the noise is a long enough sample of tones."""
        options = self.options
        if isinstance(noise, Real) or self._known is None:
            return False
        return (
            replace(options, hop=None).leaves_filters_open
            and options.method not in WHITE_NOISE_METHODS
            and as_recording(noise).samples >= _REFERENCE_ORDERS * NARROWBAND_ORDER * self.bands
            and is_narrowband(self._known)
        )

    def _channel(self, channel: int, signal: Array) -> Array:
        rows = [
            self._band(row, channel, band)
            for band, row in enumerate(split_bands(np.ascontiguousarray(signal), self.bands))
        ]
        estimate = merge_bands(np.array(rows), len(signal))
        floored: Array = estimate + self._floor * (signal - estimate)
        return floored

    def _band(self, signal: Array, channel: int, band: int) -> Array:
        is_long = len(signal) >= FEWEST_SAMPLES
        if not (self._needs_spectra and is_long):
            return enhance(signal, self.noise_in(signal, channel, band), self.options)
        noise = self._track_in(signal, channel, band)
        if not self.is_guided:
            return enhance(signal, noise, self.options)
        estimate = guided(signal, noise, self.options)
        is_unasked = self._known is None and self.options.floor is None
        return sparing_faint_rumble(signal, estimate) if is_unasked and band == 0 else estimate

    def _track_in(self, signal: Array, channel: int, band: int) -> NoiseTrack:
        """`noise_in` as a spectrum, from moment to moment."""
        if self._spectra is None:
            found = followed_noise(signal)
            return found if self._tracks else found.held()
        given = NoiseTrack(self._spectra[channel % len(self._spectra), band, np.newaxis])
        return followed_noise(signal).near(given) if self._tracks and given.level > 0 else given

    def _mean_spectra(self, noise: NoiseSource) -> Array | None:
        """Indexed like `_covariances`, which has checked the noise."""
        if noise is None:
            return None
        shape = (self.bands, FRAME // 2 + 1)
        if isinstance(noise, Real):
            return np.full((1, *shape), float(noise) ** 2)
        reference = as_recording(noise)
        sums, frames = np.zeros((reference.channels, *shape)), 0
        for segment in segments(reference, self.bands):
            for channel, signal in enumerate(segment.T):
                power = np.array([power_of(row) for row in split_bands(signal, self.bands)])
                sums[channel] += smoothed(power.sum(axis=1), 1, 3)
            frames += power.shape[1]
        return sums / frames

    def _covariances(self, noise: ArrayLike | Recording) -> Array:
        """Indexed [channel, band], with one channel if all share it."""
        order = self.options.columns
        if isinstance(noise, Real):
            if not 0 <= float(noise) <= LARGEST_VALUE:
                raise InputError(f"the noise level is {noise}. Give its RMS value, 0 or more.")
            return np.broadcast_to(float(noise) ** 2 * np.eye(order), (1, self.bands, order, order))
        reference = as_recording(noise)
        check_reference(reference, self.recording, _REFERENCE_ORDERS * order * self.bands)
        sums, rows = np.zeros((reference.channels, self.bands, order, order)), 0
        for segment in segments(reference, self.bands):
            for channel, signal in enumerate(segment.T):
                for band, row in enumerate(split_bands(signal, self.bands)):
                    H = np.ascontiguousarray(hankel(row, order))
                    sums[channel, band] += H.T @ H
            rows += len(H)
        if not sums.any():
            warnings.warn(
                f"the noise in {reference.name} is digital silence, so nothing is removed.",
                RotarrayWarning,
                stacklevel=2,
            )
        return sums / rows


def check_reference(reference: Recording, recording: Recording, fewest: int) -> None:
    """Refuse a noise sample that cannot stand for the recording's noise."""
    check_real(reference)
    if reference.channels not in (1, recording.channels):
        raise InputError(
            f"the noise has {reference.channels} channels and the signal has "
            f"{recording.channels}. Give noise with one channel, or with one for each."
        )
    rates = (reference.sample_rate, recording.sample_rate)
    if None not in rates and rates[0] != rates[1]:
        raise InputError(
            f"the noise is sampled at {rates[0]:g} Hz and the signal at {rates[1]:g} Hz. "
            "Resample the noise."
        )
    if reference.samples < fewest:
        raise InputError(
            f"the noise has {reference.samples} samples, too few to show its spectrum. "
            f"Give at least {fewest}; half a second is better."
        )


def check_real(recording: Recording) -> None:
    if recording.is_complex:
        raise InputError(
            f"{recording.name} is complex, and noise reduction is for real signals. "
            "Give the real and imaginary parts as channels."
        )
