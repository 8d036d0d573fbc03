"""Proposing a design from a recording, and trying it on that recording."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotarray.blocks.tracker.model import Model
from rotarray.blocks.tracker.svd_reference import Agreement, Oracle
from rotarray.design import Design
from rotarray.design.schema import MAX_CHANNELS
from rotarray.errors import InputError
from rotarray.recordings import Recording, as_recording
from rotarray.support.percent import percent
from rotarray.support.progress import Progress, silent
from rotarray_flow.capture.flaws import Capture, examine
from rotarray_flow.jobs.init import looks, separation, thresholds
from rotarray_flow.jobs.init.spectrum import Gap, Spectrum, decibels
from rotarray_flow.jobs.word_lengths.excerpts import Levels, representative, scan
from rotarray_flow.jobs.word_lengths.loading import load_model
from rotarray_flow.jobs.word_lengths.prediction import predict_input_bits, predict_widths

WindowKind = Literal["sliding", "exponential"]

FEWEST_SNAPSHOTS = 8
TRIAL_SNAPSHOTS = 8192
TRIAL_AGREEMENT = 0.99
WIDE_INPUT = 24
SPARE_BITS = 3
"""Over the prediction, since the next recording will differ."""

WIDEST_SLIDING = 26
"""Beyond this width the exponential window is proposed, which needs about half the bits per dB."""


@dataclass(frozen=True, eq=False)
class Proposal:
    """A design, and the evidence for it."""

    design: Design
    noise_level: float
    """The noise's standard deviation on one channel, given or estimated."""
    gap: Gap | None
    """The levels between which the threshold lies; None when there is no clear gap."""
    dynamic_range_db: float
    """From the threshold to the largest singular value."""
    agreement: Agreement
    """Of the bit-true model with the SVD, on up to `TRIAL_SNAPSHOTS` of the recording."""
    spectrum: Spectrum
    reasons: dict[str, str]
    """Why each of the design's dotted keys has its value."""
    notes: tuple[str, ...]
    """Doubts and alternatives that the user should read."""

    @property
    def median_rank(self) -> int:
        return int(np.median(self.spectrum.ranks(self.design.threshold)))

    @property
    def verdict(self) -> str:
        design, ranks = self.design, self.spectrum.ranks(self.design.threshold)
        spread = f"{ranks.min()} to {ranks.max()}, median " * bool(ranks.min() < ranks.max())
        gap = f"in a gap of {self.gap.width_db:.0f} dB" if self.gap else "with no clear gap"
        clear = self.agreement.clear
        of_clear = "" if math.isnan(clear) else f"{percent(clear)} of the clear snapshots and "
        return (
            f"{design.channels} {'complex' if design.complex else 'real'} channels, with noise of "
            f"{self.noise_level:.3g} rms and {self.dynamic_range_db:.0f} dB of range.\n"
            f"The threshold is {design.threshold:g}, {gap}; the rank is "
            f"{spread}{self.median_rank}.\n"
            f"{design.algorithm.upper()}, {design.window.kind} window of {design.window.length}, "
            f"{design.fixed.word_bits}-bit words: the SVD's rank on {of_clear}"
            f"{percent(self.agreement.all)} of all."
        )

    def summary(self) -> dict[str, Any]:
        """The findings as plain data, as `--json` prints them."""
        return {
            "design": self.design.to_dict(),
            "noise_level": self.noise_level,
            "gap_db": self.gap and round(self.gap.width_db, 2),
            "dynamic_range_db": round(self.dynamic_range_db, 2),
            "median_rank": self.median_rank,
            "agreement": self.agreement.clear,
            "agreement_all": self.agreement.all,
            "notes": list(self.notes),
        }


def propose_design(
    recording: Recording | ArrayLike,
    *,
    name: str = "tracker",
    algorithm: Literal["surv", "ulv"] = "surv",
    window: int | None = None,
    window_kind: WindowKind | None = None,
    noise: Recording | ArrayLike | None = None,
    noise_level: float | None = None,
    progress: Progress = silent,
) -> Proposal:
    """A design whose rank separates the signals in snapshots × channels from their noise.

    `noise` is a recording of the noise alone and `noise_level` its standard deviation; with
    neither, the noise is estimated. Whatever is not given is chosen from the recording.
    """
    recording = as_recording(recording)
    _check(recording, window)
    return propose_for(
        examine(recording, progress),
        name=name,
        algorithm=algorithm,
        window=window,
        window_kind=window_kind,
        noise=noise,
        noise_level=noise_level,
        progress=progress,
    )


def propose_for(
    capture: Capture,
    *,
    name: str = "tracker",
    algorithm: Literal["surv", "ulv"] = "surv",
    window: int | None = None,
    window_kind: WindowKind | None = None,
    noise: Recording | ArrayLike | None = None,
    noise_level: float | None = None,
    progress: Progress = silent,
) -> Proposal:
    """As `propose_design`, for a recording that has been examined."""
    recording = capture.recording
    _check(recording, window)
    levels = scan(recording, progress)
    if not 1e-80 < levels.peak < 1e80:
        raise InputError(
            f"the largest value in {recording.name} is {levels.peak:g}. "
            "Give a recording with a signal in it, and check its sample type."
        )
    length = separation.usual_length(capture) if window is None else window
    draft = Design.from_dict(
        {
            "name": name,
            "algorithm": algorithm,
            "channels": recording.channels,
            "complex": recording.is_complex,
            "threshold": 1.0,
            "full_scale": _full_scale(levels),
            "window": {"kind": window_kind or "exponential", "length": length},
        }
    )
    progress("Finding the noise", 0, 0)
    if known := _known_noise(draft, noise, noise_level, looks.oversampling_of(capture)):
        found = separation.with_known_noise(capture, recording, length, known)
    else:
        found = separation.from_the_capture(
            capture, recording, length, _finest_noise(draft), may_lengthen=window is None
        )
    spectrum, choice = found.spectrum, found.choice
    draft = draft.changed(
        {
            "threshold": float(f"{choice.threshold:.{4 if found.is_faint else 3}g}"),
            "window.length": spectrum.length,
            "noise": _noise_table(found.shape),
        }
    )
    if predict_input_bits(draft) > draft.fixed.input_bits:
        draft = draft.changed({"fixed.input_bits": WIDE_INPUT})
    range_db = max(float(decibels(spectrum.values.max() / draft.threshold)), 0.0)

    load_model(draft, progress)
    progress("Trying the design", 0, 0)
    samples = representative(recording, levels, TRIAL_SNAPSHOTS)
    design, agreement = _first_that_works(_candidates(draft, range_db, window_kind), samples)
    reasons = _reasons(design, levels, choice, range_db) | found.reasons
    notes = (*_doubts(found, agreement), *found.notes, *choice.notes)
    return Proposal(
        design, choice.noise_level, choice.gap, range_db, agreement, spectrum, reasons, notes
    )


def _check(recording: Recording, window: int | None) -> None:
    if not 2 <= recording.channels <= MAX_CHANNELS:
        raise InputError(
            f"a tracker takes 2 to {MAX_CHANNELS} channels, and {recording.name} has "
            f"{recording.channels}. Give one file per channel, choose some with --columns, or "
            "say how they lie with --channels-in or --raw-channels."
        )
    if window is not None and not 2 <= window <= recording.samples:
        raise InputError(
            f"a window of {window} does not fit {recording.name}. "
            f"Give 2 to {recording.samples} snapshots."
        )
    if recording.samples < FEWEST_SNAPSHOTS:
        raise InputError(
            f"{recording.name} has {recording.samples} snapshots, too few to tell signal from "
            f"noise. Give at least {FEWEST_SNAPSHOTS}; if it is transposed, add --channels-in."
        )


def _full_scale(levels: Levels) -> float:
    """A power of two keeps an ADC's codes exact. Two's complement holds −1 but not +1."""
    return 2.0 ** math.ceil(math.log2(max(-levels.lowest, levels.highest / (1 - 2.0**-15))))


def _finest_noise(design: Design) -> float:
    """That of rounding to the widest input that is proposed."""
    step = design.full_scale * 2.0 ** (1 - WIDE_INPUT)
    return step * math.sqrt((2 if design.complex else 1) / 12)


def _known_noise(
    design: Design, noise: Recording | ArrayLike | None, level: float | None, oversampling: float
) -> thresholds.KnownNoise | None:
    if noise is not None and level is not None:
        raise InputError("the noise is given twice. Give either --noise or --noise-level.")
    if noise is not None:
        noise = as_recording(noise, channels=design.channels, is_complex=design.complex)
        return thresholds.recorded_noise(noise, design.window.length)
    if level is not None:
        return thresholds.white_noise(level, design.channels, design.window.length, oversampling)
    return None


def _noise_table(shape: NDArray[Any] | None) -> dict[str, Any] | None:
    if shape is None:
        return None
    parts = {"factor": shape.real} | ({"factor_imag": shape.imag} if np.iscomplexobj(shape) else {})
    return {
        key: [[float(f"{value:.7g}") for value in row] for row in part]
        for key, part in parts.items()
    }


def _candidates(draft: Design, range_db: float, kind: WindowKind | None) -> Iterator[Design]:
    """Designs in order of preference; the last has the widest words."""
    if kind is None and draft.algorithm == "surv":
        sliding = draft.changed({"window.kind": "sliding"})
        for bits in range(_word_bits(sliding, range_db), WIDEST_SLIDING + 1, 4):
            yield sliding.changed({"fixed.word_bits": bits})
    for bits in (*range(_word_bits(draft, range_db), 32, 4), 32):
        yield draft.changed({"fixed.word_bits": bits})


def _word_bits(design: Design, range_db: float) -> int:
    bits = max(predict_widths(design, range_db)) + SPARE_BITS
    return max(16, bits + bits % 2)


def _first_that_works(designs: Iterator[Design], samples: NDArray[Any]) -> tuple[Design, Agreement]:
    references = {}
    for design in designs:
        if design.window.kind not in references:
            references[design.window.kind] = Oracle(design).push(samples)
        agreement = references[design.window.kind].agreement(Model(design).push(samples).rank)
        if not agreement.clear < TRIAL_AGREEMENT:
            break
    return design, agreement


def _reasons(
    design: Design, levels: Levels, choice: thresholds.Choice, range_db: float
) -> dict[str, str]:
    sliding = design.changed({"algorithm": "surv", "window.kind": "sliding"})
    sliding_bits = _word_bits(sliding, range_db)
    window = {
        "sliding": 'drops old snapshots exactly; "exponential" needs fewer bits',
        "exponential": f'at {range_db:.0f} dB of range, "sliding" needs about {sliding_bits} bits',
    }
    algorithm = {
        "surv": 'the better rank; "ulv" has the better subspace',
        "ulv": 'the better subspace; "surv" has the better rank',
    }
    return {
        "name": "prefix of every C symbol and Verilog module",
        "algorithm": algorithm[design.algorithm],
        "complex": "I and Q on each channel" if design.complex else "real samples",
        "threshold": f"on the window's singular values: {choice.reason}",
        "full_scale": f"the input word's full scale; the recording peaks at {levels.peak:.3g}",
        "window.kind": window[design.window.kind],
        "window.length": "snapshots; run init again with --window, as the threshold follows it",
        "fixed.input_bits": "set this to your converter's width",
        "fixed.word_bits": "on the safe side; `rotarray explore` finds the narrowest",
        "noise.factor": "the Cholesky factor of the noise, which is coloured",
    }


def _doubts(found: separation.Separation, agreement: Agreement) -> Iterator[str]:
    spectrum, choice = found.spectrum, found.choice
    if np.median(spectrum.ranks(choice.threshold)) == spectrum.channels:
        yield (
            "The rank is full: the sources may fill every channel, or the noise is stronger than "
            "you gave."
        )
    is_unclear = choice.gap is None and not found.is_faint
    if is_unclear and spectrum.gap_around(choice.threshold) is None:
        yield (
            "There is no clear gap: hardly anything rises above the noise, so the rank is 0. "
            "Either there is only noise, or the sources may fill every channel, which looks the "
            "same. To tell, give --noise or --noise-level."
        )
    elif is_unclear:
        yield (
            "There is no clear gap between signal and noise, so the rank depends on the exact "
            "threshold. The noise may be coloured across the channels, or the sources may fill "
            "every channel; --noise, --noise-level or a longer --window may help."
        )
    if agreement.clear < TRIAL_AGREEMENT:
        yield (
            f"Even 32-bit words give the SVD's rank on only {agreement.clear:.1%} of the clear "
            "snapshots. `rotarray explore` says why."
        )
