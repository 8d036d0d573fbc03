"""Sound: an STFT that feeds one tracker in each band, and the bands' joint directions."""

import math
from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rotarray.doa.geometry import Geometry
from rotarray.doa.narrowband import esprit, noise_share
from rotarray.doa.peaks import highest_peaks
from rotarray.doa.subspace import as_stack
from rotarray.errors import InputError
from rotarray.support.arguments import Array

Method = Literal["esprit", "music"]

SPEED_OF_SOUND = 343.0
FRAME_SECONDS = 0.016
DEFAULT_BANDS = 64
LONGEST_FRAME = 1 << 16

_NULL_FLOOR = 0.01
"""Blunts each band's peaks, so that those of clean signals are wider than the grid's step."""
_VOTE_WIDTH = 0.1
"""The standard deviation of an ESPRIT vote, in beam widths."""
_LEAST_SUPPORT = 0.5
"""A counted source has this share of the best direction's score. Reflections mostly have less."""


class Subbands:
    """Hann frames at half overlap, and up to `bands` evenly spread bins from `low` to `high` Hz.

    A frame lasts about `seconds`, or longer where that gives too few bins. White noise has the
    same power in a bin as in the recording.
    """

    def __init__(
        self,
        sample_rate: float,
        low: float,
        high: float,
        bands: int | None = None,
        *,
        seconds: float = FRAME_SECONDS,
    ):
        if not 0 < low < high <= sample_rate / 2:
            raise InputError(
                f"the band is {low:g} to {high:g} Hz. Give a low edge above 0 and then a higher "
                f"one up to {sample_rate / 2:g} Hz, which is half the sample rate."
            )
        frame = min(2 ** max(4, round(math.log2(seconds * sample_rate))), LONGEST_FRAME)
        while True:
            first, last = math.ceil(low * frame / sample_rate), int(high * frame / sample_rate)
            # The bin at half the sample rate is real, so it cannot tell left from right.
            last = min(last, frame // 2 - 1)
            if last - first + 1 >= (bands or 1):
                break
            frame *= 2
            if frame > LONGEST_FRAME:
                raise InputError(
                    f"{low:g} to {high:g} Hz is too narrow for {bands or 1} band(s). Widen it."
                )
        count = bands or min(last - first + 1, DEFAULT_BANDS)
        self._bins = first + (2 * np.arange(count) + 1) * (last - first + 1) // (2 * count)
        taper = np.hanning(frame + 1)[:-1]
        self._taper = taper / np.linalg.norm(taper)
        self.frame, self.hop = frame, frame // 2
        self.frequencies: Array = self._bins * sample_rate / frame

    def frames_in(self, samples: int) -> int:
        return max(0, (samples - self.frame) // self.hop + 1)

    def split(self, blocks: Iterable[Array]) -> Iterator[Array]:
        """Frames × bands × channels for consecutive blocks of samples × channels."""
        held = None
        for block in blocks:
            held = block if held is None else np.concatenate([held, block])
            if count := self.frames_in(len(held)):
                frames = sliding_window_view(held, self.frame, axis=0)[:: self.hop]
                yield np.fft.fft(frames * self._taper)[..., self._bins].swapaxes(1, 2)
                held = held[count * self.hop :]


class BandCombiner:
    """Adds up, on one grid of angles, the evidence of bands with these wavelengths in metres.

    MUSIC scales each band's spectrum to a peak of 1, so that no band rules the rest. With ESPRIT
    each direction of each band casts a vote. Grating lobes differ from band to band and fade.
    """

    def __init__(self, geometry: Geometry, wavelengths: Array, method: Method = "music") -> None:
        self._arrays = [geometry.in_wavelengths(wavelength) for wavelength in wavelengths]
        self._score = self._spectrum if method == "music" else self._votes
        self._grid = geometry.in_wavelengths(wavelengths.min()).grid()

    def directions(self, bases: Array, counts: Array, sources: int | None = None) -> Array:
        """K rows of sorted angles from K × bands bases and their counts, filled up with NaN.

        Without `sources`, these are the well-supported peaks, at most as many as any band counts.
        """
        scores = np.zeros((len(bases), len(self._grid)))
        most = np.zeros(len(bases), np.intp)
        for band, array in enumerate(self._arrays):
            stack, count = as_stack(bases[:, band], counts[:, band])
            if (active := count > 0).any():
                scores[active] += self._score(stack[active], count[active], array)
            most = np.maximum(most, count)
        wanted = most if sources is None else np.where(most > 0, sources, 0)
        # Long waves score everywhere, and that pedestal is no support for any one peak.
        scores -= scores.min(axis=1, keepdims=True)
        angles, heights = highest_peaks(scores, self._grid, wanted, wraps=np.ptp(self._grid) > 270)
        if sources is None:
            angles[heights < _LEAST_SUPPORT * heights[:, :1]] = np.nan
        return np.sort(angles, axis=1)

    def _spectrum(self, bases: Array, counts: Array, array: Geometry) -> Array:
        share = noise_share(bases, counts, array.steering(self._grid)) + _NULL_FLOOR
        return np.asarray(share.min(axis=1, keepdims=True) / share)

    def _votes(self, bases: Array, counts: Array, array: Geometry) -> Array:
        sines = np.sin(np.radians(esprit(bases, counts, array.line_spacing())))
        beams = (sines[..., None] - np.sin(np.radians(self._grid))) * array.aperture
        return np.asarray(np.nansum(np.exp(-((beams / _VOTE_WIDTH) ** 2) / 2), axis=1))
