"""The two kinds of array. Each turns a recording into frames, and bases into directions.

A frame is one snapshot for each band: an antenna array has one band, and sound has many.
"""

import math
import warnings
from collections.abc import Iterator

import numpy as np

from rotarray.design import Design
from rotarray.doa import BandCombiner, Geometry, Subbands, esprit, music
from rotarray.doa.subspace import smoothed_basis
from rotarray.doa.waves import Manifold
from rotarray.doa.wideband import FRAME_SECONDS
from rotarray.errors import InputError, RotarrayWarning
from rotarray.recordings import Recording
from rotarray.support.arguments import Array
from rotarray.support.progress import Progress
from rotarray_flow.apps.doa import sound_survey
from rotarray_flow.apps.doa.antenna_survey import steady_offset, survey_antennas
from rotarray_flow.apps.doa.request import Request
from rotarray_flow.apps.doa.survey import Survey
from rotarray_flow.capture.flaws import examine
from rotarray_flow.jobs.init.propose import Wishes, propose_for

WINDOW_SECONDS = 2.0
"""How much sound a proposed tracker remembers. Shorter windows let reflections win."""
RECENT_SECONDS = 0.25
"""A sound that has been off for this long has ended."""

_BLOCK_SAMPLES = 4096
_SURVEYED_WINDOWS = 32


class Antennas:
    """Complex baseband snapshots, and a geometry in wavelengths."""

    def __init__(self, recording: Recording, request: Request, progress: Progress) -> None:
        check_phases(recording)
        geometry, gains = request.geometry, request.gains
        if geometry.aliases():
            warnings.warn(_aliasing(geometry), RotarrayWarning, stacklevel=4)
        capture = examine(recording, progress)
        manifold = Manifold(geometry, np.ones(geometry.channels) if gains is None else gains)
        offset = (
            np.zeros(geometry.channels)
            if request.keep_offsets
            else steady_offset(capture, manifold)
        )
        self.survey = survey_antennas(capture, geometry, gains, offset, request.sources, progress)
        # The user's own design gets the samples that a board would.
        self._capture = capture if request.design else capture.without(offset)
        self._is_esprit = request.method == "esprit" and self.survey.geometry.spacing is not None
        self.bands, self.frame_count, self.hop = 1, recording.samples, 1

    def frames(self) -> Iterator[Array]:
        return (block[:, None] for block in self._capture.recording.blocks(_BLOCK_SAMPLES))

    def newest_sample(self, frames: Array) -> Array:
        return frames

    def recent_frames(self, design: Design) -> int:
        return design.window.length

    def responses(self, angles: Array) -> Array:
        """Bands × live channels × angles."""
        return np.asarray(self.survey.gains[:, None] * self.survey.geometry.steering(angles))[None]

    def propose(self, window: int | None, progress: Progress) -> Design:
        capture = self._capture
        if not capture.moments.uncentred.any():
            return _design("tracker", capture.recording.channels, 1, window or 32, 1.0, 1.0)
        wishes = Wishes(algorithm="surv", window=window, keep_offsets=True)
        return propose_for(capture, wishes, progress).design

    def directions(self, bases: Array, ranks: Array, sources: int | None) -> Array:
        survey, channels = self.survey, len(self.survey.live)
        bases, rank = _as_ideal(bases[:, 0], survey), ranks[:, 0]
        counts = np.minimum(rank if sources is None else np.full_like(rank, sources), channels)
        if not self._is_esprit and not (survey.echoes and survey.geometry.spacing):
            return music(bases, counts, survey.geometry)
        spacing = survey.geometry.line_spacing()
        if not survey.echoes:
            return esprit(bases, counts, spacing)
        if sources is None:
            counts = np.where((rank > 0) & (rank < channels), rank + survey.echoes, 0)
        length = min(max(channels - channels // 3, len(survey.sources) + 1), channels)
        bases = smoothed_basis(bases, np.minimum(rank, counts), length)
        if self._is_esprit:
            return esprit(bases, np.minimum(counts, length), spacing)
        return music(bases, np.minimum(counts, length), Geometry.line(length, spacing))


class Microphones:
    """Sound split into bands, and a geometry in metres."""

    def __init__(
        self, recording: Recording, request: Request, band: tuple[float, float], progress: Progress
    ) -> None:
        geometry, speed = request.geometry, request.speed
        self._recording = recording
        bands = request.design.bands if request.design else None
        self._stft = stft = subbands_for(recording, band, speed, bands)
        self._frame_rate = (recording.sample_rate or 1.0) / stft.hop
        self.bands, self.frame_count = len(stft.frequencies), stft.frames_in(recording.samples)
        self.hop, self._wavelengths = stft.hop, speed / stft.frequencies
        if geometry.in_wavelengths(self._wavelengths[-1]).aliases():
            limit = f" above {speed / (2 * geometry.spacing):.0f} Hz" if geometry.spacing else ""
            warnings.warn(
                f"the microphones are so far apart that directions alias{limit}. "
                "Lower the top of the band.",
                RotarrayWarning,
                stacklevel=4,
            )
        is_long = recording.samples >= 4 * stft.frame
        seconds = sound_survey.FRAME_SECONDS if is_long else FRAME_SECONDS
        finer = subbands_for(recording, band, speed, seconds=seconds)
        capture = examine(recording, progress)
        self._offset = float(np.abs(capture.moments.mean).max())
        self.survey = sound_survey.survey_sound(
            capture, geometry, request.gains, finer, speed, request.sources, progress
        )
        method = request.method if self.survey.geometry.spacing else "music"
        self._combiner = BandCombiner(self.survey.geometry, self._wavelengths, method)

    def frames(self) -> Iterator[Array]:
        return self._stft.split(self._recording.blocks(_BLOCK_SAMPLES))

    def newest_sample(self, frames: Array) -> Array:
        return np.asarray(frames * self._stft.hop + self._stft.frame - 1)

    def recent_frames(self, design: Design) -> int:
        return min(max(round(RECENT_SECONDS * self._frame_rate), 8), design.window.length)

    def responses(self, angles: Array) -> Array:
        """Bands × live channels × angles."""
        geometry = self.survey.geometry
        turns = (
            geometry.path_differences(angles, geometry.elevation) / self._wavelengths[:, None, None]
        )
        return np.asarray(self.survey.gains[:, None] * np.exp(2j * np.pi * turns))

    def propose(self, window: int | None, progress: Progress) -> Design:
        """A tracker whose threshold parts the direct sound from a room's reflections.

        Reverberation leaves no gap above the noise to look for. So the threshold is 6 dB under the
        typical band's largest singular value while the sound is loud, or under that of the last of
        several steady sounds. It is at least 6 dB over the smallest, which noise alone does not
        reach.
        """
        channels, usual = self._recording.channels, round(WINDOW_SECONDS * self._frame_rate)
        length = window or max(min(usual, self.frame_count), 8 * channels)
        progress("Choosing a threshold", 0, 0)
        values = self._typical_singular_values(min(length, self.frame_count))
        loud = np.quantile(values[:, -np.clip(self.survey.steady, 1, values.shape[1])], 0.75)
        threshold = max(loud / 2, 2 * np.median(values[:, 0]))
        peak = max(np.abs([part.real, part.imag]).max() for part in self.frames())
        peak = max(peak, 1e-9 * self._offset)  # What the transform leaves of it is no sound.
        full_scale = 2.0 ** math.ceil(math.log2(1.01 * peak)) if peak else 1.0
        threshold = max(threshold, 1e-3 * full_scale)
        return _design("microphones", channels, self.bands, length, threshold, full_scale)

    def directions(self, bases: Array, ranks: Array, sources: int | None) -> Array:
        counts = ranks if sources is None else np.where(ranks > 0, sources, 0)
        counts = np.minimum(counts, len(self.survey.live))
        return self._combiner.directions(_as_ideal(bases, self.survey), counts, sources)

    def _typical_singular_values(self, length: int) -> Array:
        """Windows × live channels, rising: the bands' median, in windows across the recording."""
        stft, recording, live = self._stft, self._recording, self.survey.live
        span = (length - 1) * stft.hop + stft.frame
        count = min(_SURVEYED_WINDOWS, math.ceil(2 * self.frame_count / length))
        typical = []
        for start in np.linspace(0, recording.samples - span, count).astype(int):
            blocks = recording.excerpt(start, start + span).blocks(_BLOCK_SAMPLES)
            parts = (part[..., live] for part in stft.split(blocks))
            gram = sum(np.einsum("tbi,tbj->bij", part, part.conj()) for part in parts)
            typical.append(np.median(np.linalg.eigvalsh(gram), axis=0))
        return np.asarray(np.sqrt(np.maximum(typical, 0)))


def check_elements(geometry: Geometry, recording: Recording) -> None:
    if geometry.channels != recording.channels:
        raise InputError(
            f"the array has {geometry.channels} elements, but {recording.name} has "
            f"{recording.channels} channels. Give one position for each channel."
        )


def check_phases(recording: Recording) -> None:
    if not recording.is_complex:
        raise InputError(
            f"{recording.name} is real, so its channels have no phase. Join I and Q columns "
            "with --iq, or for sound give --pitch and --band."
        )


def subbands_for(
    recording: Recording,
    band: tuple[float, float],
    speed: float,
    bands: int | None = None,
    seconds: float = FRAME_SECONDS,
) -> Subbands:
    if recording.sample_rate is None:
        raise InputError(f"{recording.name} states no sample rate. Give --sample-rate in Hz.")
    if not 0 < speed < math.inf:
        raise InputError(f"the speed of sound is {speed:g}. Give metres a second, above 0.")
    stft = Subbands(recording.sample_rate, *band, bands, seconds=seconds)
    if not stft.frames_in(recording.samples):
        raise InputError(
            f"{recording.name} has {recording.samples} samples, and one STFT frame takes "
            f"{stft.frame}. Give a longer recording."
        )
    return stft


def _as_ideal(bases: Array, survey: Survey) -> Array:
    """The bases as the live channels would give them with equal gains."""
    return np.asarray(bases[..., survey.live, : len(survey.live)] / survey.gains[:, None])


def _design(
    name: str, channels: int, bands: int, length: int, threshold: float, full_scale: float
) -> Design:
    return Design.from_dict(
        {
            "name": name,
            "algorithm": "surv",
            "channels": channels,
            "complex": True,
            "bands": bands,
            "threshold": float(f"{threshold:.3g}"),
            "full_scale": full_scale,
            "window": {"kind": "exponential", "length": length},
        }
    )


def _aliasing(geometry: Geometry) -> str:
    if geometry.spacing is None:
        return "the array aliases: some directions give the same response. Add closer elements."
    return (
        f"a spacing of {geometry.spacing:g} wavelengths aliases. Directions are right only for "
        f"sources within ±{math.degrees(math.asin(0.5 / geometry.spacing)):.1f}° of broadside."
    )
