"""`rotarray calibrate`: each channel's gain, from a capture of one source at a known angle."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rotarray.doa import Geometry
from rotarray.doa.gains import write_gains
from rotarray.doa.wideband import SPEED_OF_SOUND
from rotarray.errors import InputError, RotarrayWarning
from rotarray.recordings import Recording, as_recording
from rotarray.support.arguments import Array
from rotarray.support.files import FileName, check_output
from rotarray.support.guard import guarded
from rotarray.support.progress import Progress, silent
from rotarray_flow.apps.doa.antenna_survey import DEAD_DB
from rotarray_flow.apps.doa.arrays import check_elements, check_phases, subbands_for
from rotarray_flow.apps.doa.sound_survey import FRAME_SECONDS, band_covariances
from rotarray_flow.apps.doa.views import views_of
from rotarray_flow.capture.flaws import Capture, clipping_text, examine, named, relative_db
from rotarray_flow.capture.noise import noise_floor

GOOD_FIT = 0.95
WORST_PHASE_ERROR = 3.0


@dataclass(frozen=True, eq=False)
class Calibration:
    gains: Array
    """What each channel multiplies its ideal response by. The first is real, and the median 1."""
    fit: float
    """The share of the power above the noise that one source with these gains explains."""
    phase_error: float
    """The standard deviation in degrees that the noise, or the bands' scatter, leaves."""

    def summary(self) -> dict[str, Any]:
        """The findings as plain data, as `--json` prints them."""
        return {
            "gains": [[gain.real, gain.imag] for gain in self.gains.tolist()],
            "gain_db": 20 * np.log10(np.abs(self.gains)),
            "phase_deg": np.degrees(np.angle(self.gains)),
            "fit": self.fit,
            "phase_error_deg": self.phase_error,
        }


@guarded
def calibrate(
    recording: Recording | ArrayLike,
    geometry: Geometry,
    angle: float,
    out: FileName | None = None,
    *,
    band: tuple[float, float] | None = None,
    speed: float = SPEED_OF_SOUND,
    progress: Progress = silent,
) -> Calibration:
    """Measure the gains from samples × channels of one source at `angle` degrees.

    `geometry`, `band` and `speed` are as in `find_directions`. The CSV file `out` gets the gains.
    """
    check_output(out, (".csv", ".txt"))
    if not math.isfinite(angle):
        raise InputError(f"the angle is {angle:g}. Give the source's direction in degrees.")
    recording = as_recording(recording)
    check_elements(geometry, recording)
    if band is None:
        check_phases(recording)
        capture = examine(recording, progress)
        signature, fit, error = _antenna_signature(capture)
        gains = signature / geometry.steering(angle)[:, 0]
    else:
        stft = subbands_for(recording, band, speed, seconds=FRAME_SECONDS)
        capture = examine(recording, progress)
        paths = geometry.path_differences(angle, geometry.elevation)[:, 0]
        responses = np.exp(2j * np.pi * np.outer(stft.frequencies / speed, paths))
        covariances = band_covariances(recording, stft, progress)
        _check_alive(np.sqrt(np.einsum("bii->i", covariances).real), recording)
        aligned = covariances * responses.conj()[:, :, None] * responses[:, None]
        gains, fit, error = _sound_gains(aligned, stft.frames_in(recording.samples), recording)
    _check_alive(np.abs(gains), recording)
    gains = gains * np.exp(-1j * np.angle(gains[0])) / np.median(np.abs(gains))
    gains[0] = gains[0].real
    result = Calibration(gains, fit, math.degrees(math.sqrt(error * len(gains) / 2)))
    for doubt in filter(None, [clipping_text(capture.events), *_doubts(result)]):
        warnings.warn(doubt, RotarrayWarning, stacklevel=3)
    if out is not None:
        write_gains(out, gains)
    return result


def _antenna_signature(capture: Capture) -> tuple[Array, float, float]:
    moments, noise = capture.moments, noise_floor(capture.moments)
    _check_alive(np.sqrt(np.diag(moments.uncentred).real), capture.recording)
    covariance = moments.covariance
    if not len(noise.powers) and (capture.has_offset or not len(noise.live)):
        warnings.warn(
            "only the channels' means stand above the noise, so they were taken for the source. "
            "That is right for a carrier at 0 Hz or a still reflector, and wrong for DC offsets.",
            RotarrayWarning,
            stacklevel=4,
        )
        covariance, noise = moments.uncentred, noise_floor(moments, is_centred=False)
    _check_alive(noise.levels, capture.recording, math.inf)
    white = covariance / np.outer(noise.levels, noise.levels)
    (view,) = views_of(white[None], np.array([moments.samples / noise.oversampling]))
    if not view.count:
        raise _no_source(capture.recording)
    signal = view.subspace
    fit = float(signal.powers[0] / signal.powers.sum())
    return signal.vectors[:, 0] * noise.levels, fit, float(signal.errors[0])


def _sound_gains(aligned: Array, frames: int, recording: Recording) -> tuple[Array, float, float]:
    """The one vector nearest to the strongest component of every band that has any."""
    scales = np.sqrt(np.einsum("bii->i", aligned).real)
    views = views_of(aligned / np.outer(scales, scales), np.full(len(aligned), frames))
    signals = [view.subspace for view in views if view.count]
    if not signals:
        raise _no_source(recording)
    vectors = np.array([signal.vectors[:, 0] for signal in signals])
    shares, common = np.linalg.eigh(vectors.T @ vectors.conj() / len(vectors))
    alone = np.mean([signal.powers[0] / signal.powers.sum() for signal in signals])
    error = max(1 - shares[-1], 0.0) / (len(scales) - 1) / len(vectors)
    return common[:, -1] * scales, float(shares[-1] * alone), float(error)


def _check_alive(sizes: Array, recording: Recording, dead_db: float = DEAD_DB + 10) -> None:
    if not sizes.any():
        raise _no_source(recording)
    if len(dead := np.flatnonzero(relative_db(sizes) <= -dead_db)):
        raise InputError(
            f"in {recording.name}, {named(dead)} dead, and a gain of zero cannot be undone. "
            "Repair that, or leave it out with --columns and give the rest's --positions."
        )


def _no_source(recording: Recording) -> InputError:
    return InputError(
        f"no source stands above the noise in {recording.name}. "
        "Record one strong source alone, at a known angle."
    )


def _doubts(result: Calibration) -> list[str]:
    doubts = []
    if result.fit < GOOD_FIT:
        doubts.append(
            f"one source explains only {result.fit:.0%} of the signal, so the gains may be wrong. "
            "Record it alone, away from reflections."
        )
    if result.phase_error > WORST_PHASE_ERROR:
        doubts.append(
            f"the phases are uncertain by {result.phase_error:.0f}°. "
            "Record a stronger source, or for longer."
        )
    return doubts
