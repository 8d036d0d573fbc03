"""The window and the threshold that part a capture's signals from its noise."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rotarray.design.schema import MAX_WINDOW
from rotarray.recordings import Recording
from rotarray.support.arguments import Array
from rotarray_flow.capture.flaws import Capture
from rotarray_flow.jobs.init import looks, thresholds
from rotarray_flow.jobs.init.spectrum import Spectrum, spectrum_of


@dataclass(frozen=True, eq=False)
class Separation:
    spectrum: Spectrum
    choice: thresholds.Choice
    shape: Array | None
    """The noise's Cholesky factor, if it is not white."""
    reasons: dict[str, str]
    """For the keys that cure a flaw."""
    notes: tuple[str, ...]
    is_faint: bool = False
    """The threshold lies close to the noise on purpose."""


def usual_length(capture: Capture) -> int:
    """Four snapshots a channel keep the noise's singular values within 10 dB of each other."""
    recording = capture.recording
    wanted = max(32, 1 << (4 * recording.channels - 1).bit_length())
    wanted <<= round(math.log2(looks.oversampling_of(capture)))
    return min(wanted, MAX_WINDOW, 1 << (recording.samples // 2).bit_length() - 1)


def with_known_noise(
    capture: Capture, seen: Recording, length: int, noise: thresholds.KnownNoise
) -> Separation:
    spectrum = spectrum_of(seen, length, noise.whitener, looks.oversampling_of(capture))
    choice = thresholds.above_known_noise(spectrum, noise)
    notes = tuple(looks.channel_notes(capture, is_cured=noise.shape is not None))
    found = _with_bursts(Separation(spectrum, choice, noise.shape, {}, notes), capture, seen)
    return replace(found, choice=replace(choice, gap=choice.gap or found.choice.gap))


def from_the_capture(
    capture: Capture, seen: Recording, length: int, least_noise: float, *, may_lengthen: bool
) -> Separation:
    """`seen` is the recording as the tracker's rotations get it."""
    shape, oversampling = looks.noise_shape(capture), looks.oversampling_of(capture)
    faint = looks.faint_source(capture, length, may_lengthen=may_lengthen)
    spectrum = spectrum_of(
        seen, faint.length if faint else length, whitener_of(shape), oversampling
    )
    choice = thresholds.from_spectrum(spectrum, least_noise)
    notes, reasons = [*looks.channel_notes(capture, is_cured=shape is not None)], {}
    if shape is not None:
        reasons["noise.factor"] = "each channel's noise level, since they differ"
    if oversampling > 1:
        notes.append(
            f"The noise is oversampled or coloured: only one sample in {oversampling:.2g} is "
            "independent. The window and the threshold allow for that; decimating is cheaper."
        )
        reasons["window.length"] = f"snapshots; the noise is oversampled {oversampling:.2g} times"
    if faint and not (choice.gap and faint.length == length):
        levels = capture.noise.levels[capture.noise.live]
        level = max(float(np.sqrt(np.mean(levels**2))), least_noise)
        reason = f"between noise of {level:.3g} rms and a weak source"
        choice = thresholds.Choice(faint.threshold * level, level, reason, None)
        choice = replace(choice, gap=thresholds.clear_gap(spectrum, choice.threshold))
        notes.append(
            f"The strongest source is weak, {faint.snr_db:.0f} dB against one channel's noise. "
            f"It takes a window of {faint.length} and a threshold close to the noise."
        )
        reasons["window.length"] = "snapshots; long enough for a weak source"
        found = Separation(spectrum, choice, shape, reasons, tuple(notes), is_faint=True)
        return replace(_with_bursts(found, capture, seen), choice=choice)
    found = _with_bursts(Separation(spectrum, choice, shape, reasons, tuple(notes)), capture, seen)
    return replace(found, notes=(*found.notes, *_unseen(capture, found.spectrum)))


def _with_bursts(found: Separation, capture: Capture, seen: Recording) -> Separation:
    """Evenly spread windows may miss a brief burst, or outvote it."""
    if not (bursts := looks.rare_bursts(capture)):
        return found
    usual = found.spectrum
    starts = looks.windows_in(bursts, usual.length, seen.samples)
    in_bursts = spectrum_of(
        seen, usual.length, whitener_of(found.shape), usual.oversampling, starts
    )
    if not (choice := thresholds.for_bursts(found.choice, usual, in_bursts)):
        return found
    notes = (*found.notes, looks.burst_note(bursts, seen.samples))
    return replace(found, spectrum=usual.joined(in_bursts), choice=choice, notes=notes)


def _unseen(capture: Capture, spectrum: Spectrum) -> list[str]:
    """Of a few components, those that only a longer window shows."""
    powers, channels = capture.noise.powers, spectrum.channels
    if not 0 < len(powers) <= channels // 2:
        return []
    needed = 2 ** math.ceil(math.log2(looks.window_to_show(capture, powers[-1])))
    reach = spectrum.noise_reach(spectrum.noise_level())
    if needed <= spectrum.length or spectrum.ranks(reach).max() >= len(powers):
        return []
    snr_db = 10 * math.log10(powers[-1] / channels)
    cure = f" It shows with --window {needed}." if needed <= MAX_WINDOW else ""
    return [f"A weak component, {snr_db:.0f} dB against the noise, is lost in this window.{cure}"]


def whitener_of(shape: Array | None) -> Array | None:
    return None if shape is None else np.linalg.inv(shape)
