"""The two kinds of array. Each turns a recording into frames, and bases into directions.

A frame is one snapshot for each band: an antenna array has one band, and sound has many.
"""

import math
import warnings
from collections.abc import Iterator

import numpy as np

from rotarray.design import Design
from rotarray.doa import BandCombiner, Geometry, Subbands, esprit, music
from rotarray.doa.wideband import Method
from rotarray.errors import InputError, RotarrayWarning
from rotarray.recordings import Recording
from rotarray.support.arguments import Array
from rotarray.support.progress import Progress
from rotarray_flow.jobs.init import propose_design

WINDOW_SECONDS = 2.0
"""How much sound a proposed tracker remembers. Shorter windows let reflections win."""

_BLOCK_SAMPLES = 4096
_SURVEYED_WINDOWS = 32


class Antennas:
    """Complex baseband snapshots, and a geometry in wavelengths."""

    def __init__(self, recording: Recording, geometry: Geometry, method: Method) -> None:
        if not recording.is_complex:
            raise InputError(
                f"{recording.name} is real, so its channels have no phase. Join I and Q columns "
                "with --iq, or for sound give --pitch and --band."
            )
        if geometry.aliases():
            warnings.warn(_aliasing(geometry), RotarrayWarning, stacklevel=3)
        self._recording, self._geometry, self._method = recording, geometry, method
        self.bands, self.frame_count = 1, recording.samples

    def frames(self) -> Iterator[Array]:
        return (block[:, None] for block in self._recording.blocks(_BLOCK_SAMPLES))

    def newest_sample(self, frames: Array) -> Array:
        return frames

    def propose(self, window: int | None, progress: Progress) -> Design:
        proposal = propose_design(self._recording, window=window, progress=progress)
        if proposal.gap is None:
            warnings.warn(
                "no clear gap parts signal from noise, so the proposed threshold and the rank are "
                "uncertain. Give --sources, a longer --window, or a design from `rotarray init`.",
                RotarrayWarning,
                stacklevel=3,
            )
        return proposal.design

    def directions(self, bases: Array, ranks: Array, sources: int | None) -> Array:
        counts = ranks[:, 0] if sources is None else sources
        if self._method == "esprit":
            return esprit(bases[:, 0], counts, self._geometry.line_spacing())
        return music(bases[:, 0], counts, self._geometry)


class Microphones:
    """Sound split into bands, and a geometry in metres."""

    def __init__(
        self,
        recording: Recording,
        geometry: Geometry,
        method: Method,
        band: tuple[float, float],
        bands: int | None,
        speed: float,
    ) -> None:
        if recording.sample_rate is None:
            raise InputError(f"{recording.name} states no sample rate. Give --sample-rate in Hz.")
        if not 0 < speed < math.inf:
            raise InputError(f"the speed of sound is {speed:g}. Give metres a second, above 0.")
        self._recording = recording
        self._stft = stft = Subbands(recording.sample_rate, *band, bands)
        self._window = round(WINDOW_SECONDS * recording.sample_rate / stft.hop)
        self._combiner = BandCombiner(geometry, speed / stft.frequencies, method)
        self.bands, self.frame_count = len(stft.frequencies), stft.frames_in(recording.samples)
        if self.frame_count == 0:
            raise InputError(
                f"{recording.name} has {recording.samples} samples, and one STFT frame takes "
                f"{stft.frame}. Give a longer recording."
            )
        if geometry.in_wavelengths(speed / stft.frequencies[-1]).aliases():
            limit = f" above {speed / (2 * geometry.spacing):.0f} Hz" if geometry.spacing else ""
            warnings.warn(
                f"the microphones are so far apart that directions alias{limit}. "
                "Lower the top of the band.",
                RotarrayWarning,
                stacklevel=3,
            )

    def frames(self) -> Iterator[Array]:
        return self._stft.split(self._recording.blocks(_BLOCK_SAMPLES))

    def newest_sample(self, frames: Array) -> Array:
        return np.asarray(frames * self._stft.hop + self._stft.frame - 1)

    def propose(self, window: int | None, progress: Progress) -> Design:
        """A tracker whose threshold parts the direct sound from a room's reflections.

        Reverberation leaves no gap above the noise to look for. So the threshold is 6 dB under the
        typical band's largest singular value while the sound is loud, and at least 6 dB over its
        smallest, which noise alone does not reach.
        """
        channels = self._recording.channels
        length = window or max(min(self._window, self.frame_count), 8 * channels)
        progress("Choosing a threshold", 0, 0)
        values = self._typical_singular_values(min(length, self.frame_count))
        threshold = max(np.quantile(values[:, -1], 0.75) / 2, 2 * np.median(values[:, 0]))
        peak = max(np.abs([part.real, part.imag]).max() for part in self.frames())
        if peak == 0:
            raise InputError(f"{self._recording.name} is silent. Give another recording.")
        full_scale = 2.0 ** math.ceil(math.log2(1.01 * peak))
        return Design.from_dict(
            {
                "name": "microphones",
                "algorithm": "surv",
                "channels": channels,
                "complex": True,
                "bands": self.bands,
                "threshold": float(f"{max(threshold, 1e-3 * full_scale):.3g}"),
                "full_scale": full_scale,
                "window": {"kind": "exponential", "length": length},
            }
        )

    def directions(self, bases: Array, ranks: Array, sources: int | None) -> Array:
        counts = ranks if sources is None else np.where(ranks > 0, sources, 0)
        return self._combiner.directions(bases, counts, sources)

    def _typical_singular_values(self, length: int) -> Array:
        """Windows × channels, rising: the median of the bands, in windows across the recording."""
        stft, recording = self._stft, self._recording
        span = (length - 1) * stft.hop + stft.frame
        count = min(_SURVEYED_WINDOWS, math.ceil(2 * self.frame_count / length))
        typical = []
        for start in np.linspace(0, recording.samples - span, count).astype(int):
            blocks = recording.excerpt(start, start + span).blocks(_BLOCK_SAMPLES)
            gram = sum(np.einsum("tbi,tbj->bij", part, part.conj()) for part in stft.split(blocks))
            typical.append(np.median(np.linalg.eigvalsh(gram), axis=0))
        return np.asarray(np.sqrt(np.maximum(typical, 0)))


def _aliasing(geometry: Geometry) -> str:
    if geometry.spacing is None:
        return "the array aliases: some directions give the same response. Add closer elements."
    return (
        f"a spacing of {geometry.spacing:g} wavelengths aliases. Directions are right only for "
        f"sources within ±{math.degrees(math.asin(0.5 / geometry.spacing)):.1f}° of broadside."
    )
