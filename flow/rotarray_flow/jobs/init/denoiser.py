"""Proposing a streaming denoiser for a noisy recording."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from rotarray.block.contract import Score
from rotarray.blocks.denoiser import DenoiserDesign, DenoiserModel
from rotarray.blocks.denoiser.design import USUAL_RATE, USUAL_WHITENING, measured_noise
from rotarray.blocks.denoiser.whitening import FEWEST_SAMPLES
from rotarray.blocks.table import block_for
from rotarray.errors import InputError, RotarrayWarning
from rotarray.noise_reduction.reduction import check_real, check_reference
from rotarray.recordings import Recording, as_recording
from rotarray.support.arguments import Array
from rotarray.support.progress import Progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FLOOR = 0.1
MEMORY_SECONDS = 0.006
TAPS = {1: 8, 2: 16}
"""By the sample rate over 8 kHz. More would cost more than a processor has."""
WORD_BITS = (16, 18, 20, 24, 28)
SPARE_DB = 3.0
"""Over what `verify` asks, since the next recording will differ."""
TRIAL_SAMPLES = 1 << 15
QUIETEST_PEAK = 2.0**-4
"""Audio down to this peak keeps a full scale of 1, which is its converter's."""


@dataclass(frozen=True, eq=False)
class DenoiserProposal:
    """A denoiser's design, and what it did to a part of the recording."""

    design: DenoiserDesign
    trial: Recording
    output: Array
    rounding_db: float
    """How far the words' rounding errors lay under the noise."""
    reasons: dict[str, str]
    notes: tuple[str, ...]

    @property
    def removed_level(self) -> float:
        """The RMS value of what it took out."""
        return float(np.sqrt(np.mean((self.trial.read()[:, 0] - self.output) ** 2)))

    @property
    def verdict(self) -> str:
        design = self.design
        noise = "follows the noise" if design.noise.track else "is made for the given noise"
        return (
            f"A denoiser of {design.taps} taps and {design.fixed.word_bits}-bit words that "
            f"{noise}.\nFrom {self.trial.samples:,} samples it took {self.removed_level:.3g} rms."
        )

    def summary(self) -> dict[str, Any]:
        """The findings as plain data, as `--json` prints them."""
        return {
            "design": self.design.to_dict(),
            "removed_level": self.removed_level,
            "rounding_db": round(self.rounding_db, 1),
            "notes": list(self.notes),
        }

    def figure(self) -> "Figure":
        from rotarray_flow.support.spectrogram import spectrogram_figure

        return spectrogram_figure(self.trial, self.output)


def propose_denoiser(
    recording: Recording,
    name: str,
    window: int | None,
    noise: Recording | None,
    noise_level: float | None,
    progress: Progress,
) -> DenoiserProposal:
    """With neither `noise` nor `noise_level`, the design follows the noise by itself."""
    check_real(recording)
    rate = recording.sample_rate or USUAL_RATE
    peak, trial = _peak_and_trial(recording)
    keys = {
        "name": name,
        "algorithm": "denoiser",
        "sample_rate": recording.sample_rate,
        "taps": TAPS[2 if rate > 1.5 * USUAL_RATE else 1],
        "floor": FLOOR,
        "full_scale": 1.0 if QUIETEST_PEAK <= peak <= 1 else 2.0 ** math.frexp(peak)[1],
        "noise": _noise_table(recording, noise, noise_level),
        "window": {"length": max(round(MEMORY_SECONDS * rate), 48) if window is None else window},
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RotarrayWarning)  # Short words are tried on purpose.
        for done, bits in enumerate(WORD_BITS):
            progress("Trying word lengths", done, len(WORD_BITS))
            design = DenoiserDesign.from_dict(keys | {"fixed": {"word_bits": bits}})
            score = block_for(design).score(trial)[0]
            if score.value >= score.limit + SPARE_DB:
                break
        delay = design.taps - 1
        output = DenoiserModel(design).push(np.pad(trial.read()[:, 0], (0, delay))).output[delay:]
    notes = tuple(_doubts(recording, score))
    return DenoiserProposal(design, trial, output, score.value, _reasons(peak), notes)


def _peak_and_trial(recording: Recording) -> tuple[float, Recording]:
    """The largest magnitude, and the stretch of one channel around it."""
    peak, sample, channel, start = 0.0, 0, 0, 0
    for block in recording.blocks(TRIAL_SAMPLES):
        row, column = np.unravel_index(np.abs(block).argmax(), block.shape)
        if abs(block[row, column]) > peak:
            peak, sample, channel = float(abs(block[row, column])), start + int(row), int(column)
        start += len(block)
    if peak == 0 or recording.samples < FEWEST_SAMPLES:
        raise InputError(f"{recording.name} is silent or very short. Give seconds of noisy sound.")
    first = max(min(sample - TRIAL_SAMPLES // 2, recording.samples - TRIAL_SAMPLES), 0)
    stretch = recording.excerpt(first, min(first + TRIAL_SAMPLES, recording.samples)).read()
    return peak, as_recording(stretch[:, channel], sample_rate=recording.sample_rate)


def _noise_table(recording: Recording, noise: Recording | None, level: float | None) -> object:
    if noise is not None and level is not None:
        raise InputError("the noise is given twice. Keep --noise or --noise-level.")
    if noise is None:
        return {"track": True} if level is None else {"level": level}
    check_reference(noise, recording, FEWEST_SAMPLES)
    return measured_noise(noise, USUAL_WHITENING)


def _reasons(peak: float) -> dict[str, str]:
    return {
        "taps": "the delay is one less; more remove more noise, at about their square in work",
        "floor": "this share of the input is kept, which masks musical noise",
        "full_scale": f"the input word's full scale; the recording peaks at {peak:.3g}",
        "noise.track": "the noise's level and colour are found, and followed",
        "noise.level": "RMS value of the noise, after any whitening",
        "noise.whitening": "the filter that makes the noise white",
        "window.length": "samples of memory",
        "fixed.input_bits": "set this to your converter's width",
        "fixed.word_bits": "the shortest tried whose rounding stays well under the noise",
    }


def _doubts(recording: Recording, score: Score) -> Iterator[str]:
    if recording.sample_rate is None:
        yield f"the recording states no rate, so {USUAL_RATE:g} Hz is assumed. Give --sample-rate."
    elif recording.sample_rate > max(TAPS) * USUAL_RATE:
        yield "so few taps hardly resolve speech at this rate. Resample it to 16 kHz or 8 kHz."
    if recording.channels > 1:
        yield "a denoiser takes one channel; run one for each. The loudest was tried."
    if not score.is_met:
        yield (
            f"rounding errors are only {score.value:.0f} dB under the noise. The recording may "
            "have none to speak of; otherwise raise fixed.input_bits."
        )
