"""Proposing a design from a recording, and trying it on that recording."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotarray.blocks.tracker.svd_reference import Agreement
from rotarray.design import Design
from rotarray.design.schema import MAX_CHANNELS
from rotarray.errors import InputError
from rotarray.recordings import Recording, as_recording
from rotarray.support.progress import Progress, silent
from rotarray_flow.capture.flaws import Capture, examine
from rotarray_flow.capture.mapped import mapped
from rotarray_flow.capture.moments import moments_of
from rotarray_flow.jobs.init import counting, looks, separation, thresholds
from rotarray_flow.jobs.init.offsets import Offsets, above_the_undershoot, offsets_in
from rotarray_flow.jobs.init.proposal import Proposal
from rotarray_flow.jobs.init.rates import Pace
from rotarray_flow.jobs.init.spectrum import decibels
from rotarray_flow.jobs.init.words import (
    TRIAL_AGREEMENT,
    WindowKind,
    candidates,
    first_that_works,
    word_bits,
)
from rotarray_flow.jobs.word_lengths.excerpts import PIECES, Levels, representative, scan
from rotarray_flow.jobs.word_lengths.loading import load_model
from rotarray_flow.jobs.word_lengths.prediction import predict_input_bits

Algorithm = Literal["surv", "ulv", "svd"]

FEWEST_SNAPSHOTS = 8
TRIAL_SNAPSHOTS = 8192
WIDE_INPUT = 24

_RARE_FALSE_ALARM = 1e-7
_COUNTING: dict[str, Any] = {"algorithm": "svd", "sources": "auto", "threshold": None}


@dataclass(frozen=True, eq=False)
class Wishes:
    """What the user fixed; the rest is chosen from the recording."""

    name: str = "tracker"
    algorithm: Algorithm | None = None
    window: int | None = None
    window_kind: WindowKind | None = None
    noise: Recording | ArrayLike | None = None
    noise_level: float | None = None
    keep_offsets: bool = False


def propose_design(
    recording: Recording | ArrayLike,
    *,
    name: str = "tracker",
    algorithm: Algorithm | None = None,
    window: int | None = None,
    window_kind: WindowKind | None = None,
    noise: Recording | ArrayLike | None = None,
    noise_level: float | None = None,
    keep_offsets: bool = False,
    target: str | None = None,
    clock_mhz: float | None = None,
    progress: Progress = silent,
) -> Proposal:
    """A design whose rank separates the signals in snapshots × channels from their noise.

    `noise` is a recording of the noise alone and `noise_level` its standard deviation; with
    neither, the noise is estimated. On a `target` at `clock_mhz`, the design keeps up with the
    recording's sample rate. With `keep_offsets`, the channels' means count as a signal. Whatever
    is not given is chosen from the recording.
    """
    recording = as_recording(recording)
    _check(recording, window)
    if target is None and clock_mhz is not None:
        raise InputError("--clock-mhz is a target's. Add --target, or leave it out.")
    pace = None if target is None else Pace.checked(target, clock_mhz, recording.sample_rate)
    capture = examine(recording, progress)
    wishes = Wishes(name, algorithm, window, window_kind, noise, noise_level, keep_offsets)
    proposal = propose_for(capture, wishes, progress)
    return proposal if pace is None else _keeping_up(proposal, pace, capture, wishes, progress)


def propose_for(capture: Capture, wishes: Wishes, progress: Progress) -> Proposal:
    """For a recording that has been examined."""
    recording = capture.recording
    _check(recording, wishes.window)
    levels = scan(recording, progress)
    if not 1e-80 < levels.peak < 1e80:
        raise InputError(
            f"the largest value in {recording.name} is {levels.peak:g}. "
            "Give a recording with a signal in it, and check its sample type."
        )
    length = wishes.window or separation.usual_length(capture)
    draft = Design.from_dict(
        {
            "name": wishes.name,
            "algorithm": wishes.algorithm or "surv",
            "channels": recording.channels,
            "complex": recording.is_complex,
            "threshold": 1.0,
            "full_scale": _full_scale(levels),
            "window": {"kind": wishes.window_kind or "exponential", "length": length},
            "hdl": {"framing": True},
        }
    )
    progress("Finding the noise", 0, 0)
    offsets = None if wishes.keep_offsets else offsets_in(capture, draft, _finest_noise(draft))
    found = _separated(capture, draft, wishes, offsets)
    spectrum, choice = found.spectrum, found.choice
    threshold = float(f"{choice.threshold:.{4 if found.is_faint else 3}g}")
    draft = draft.changed(
        {
            "threshold": threshold,
            "window.length": spectrum.length,
            "noise": _noise_table(found.shape),
            "input.remove_dc": True if offsets else None,
            "input.dc_length": offsets and offsets.length,
        }
    )
    if predict_input_bits(draft) > draft.fixed.input_bits:
        draft = draft.changed({"fixed.input_bits": WIDE_INPUT})
    range_db = max(float(decibels(spectrum.values.max() / threshold)), 0.0)
    why_count = _why_count(found, wishes, recording.is_complex)

    load_model(draft, progress)
    progress("Trying the design", 0, 0)
    samples = representative(recording, levels, max(TRIAL_SNAPSHOTS, PIECES * spectrum.length))
    may_slide = wishes.window_kind is None and draft.algorithm == "surv" and not why_count
    designs = candidates(draft, range_db, may_slide=may_slide)
    if why_count:
        # A long window takes long to fill, and until then its noise is more uneven.
        rarely = {"false_alarm": _RARE_FALSE_ALARM} if found.is_faint else {}
        designs = (design.changed(_COUNTING | rarely) for design in designs)
    design, agreement = first_that_works(designs, samples)
    reasons = _reasons(design, levels, choice, range_db) | found.reasons
    notes = [*_doubts(found, agreement, is_counted=bool(why_count)), *found.notes]
    ranks = spectrum.ranks(threshold)
    if why_count:
        reasons["sources"] = "counted from the singular values alone"
        notes.append(f'sources = "auto" counts without a threshold, since {why_count}.')
        ranks = counting.counts(spectrum, is_complex=recording.is_complex)
    else:
        notes += choice.notes
    return Proposal(
        design,
        choice.noise_level,
        choice.gap,
        range_db,
        agreement,
        spectrum,
        reasons,
        tuple(notes),
        threshold,
        ranks,
    )


def _separated(
    capture: Capture, draft: Design, wishes: Wishes, offsets: Offsets | None
) -> separation.Separation:
    seen, length = offsets.centred if offsets else capture.recording, draft.window.length
    if known := _known_noise(capture, draft, wishes, is_centred=offsets is not None):
        found = separation.with_known_noise(capture, seen, length, known)
    else:
        found = separation.from_the_capture(
            capture, seen, length, _finest_noise(draft), may_lengthen=wishes.window is None
        )
    if offsets is None:
        return found
    found = above_the_undershoot(found, offsets)
    reasons = found.reasons | {"input.remove_dc": f"the recording has {capture.offset_text()}"}
    reasons["input.dc_length"] = "shorter than usual, since the offsets drift"
    return replace(found, reasons=reasons, notes=(offsets.note, *found.notes))


def _why_count(found: separation.Separation, wishes: Wishes, is_complex: bool) -> str | None:
    """The reason for `sources = "auto"`; None for a threshold."""
    is_noise_known = wishes.noise is not None or wishes.noise_level is not None
    if is_noise_known or wishes.window_kind == "sliding" or wishes.algorithm not in (None, "svd"):
        return None
    reason = counting.reason_to_count(found, is_complex=is_complex)
    if wishes.algorithm == "svd" and counting.can_count(found.spectrum):
        return reason or "the SVD allows it, and the noise level may then change"
    return reason


def _keeping_up(
    proposal: Proposal, pace: Pace, capture: Capture, wishes: Wishes, progress: Progress
) -> Proposal:
    """The proposal if it is fast enough, and else the one with the shortest hop that is."""
    clocks = pace.clocks(proposal.design, progress)
    if clocks <= pace.budget:
        return replace(proposal, notes=(*proposal.notes, pace.statement(clocks)))
    if wishes.algorithm == "ulv" or wishes.window_kind not in (None, "hopping"):
        cure = "Leave out --algorithm and --window-kind, and a hopping window is proposed."
        raise pace.too_slow(clocks, "that tracker", cure)

    wishes = replace(wishes, window_kind="hopping")
    lanes = {"hdl.lanes": pace.lanes(proposal.design.channels)}
    proposal = propose_for(capture, wishes, progress)
    for hop in pace.hops(proposal.design.changed(lanes), progress):
        length = wishes.window or max(hop, proposal.design.window.length)
        if length > proposal.design.window.length:
            proposal = _lengthened(capture, wishes, length, progress)
        design = proposal.design.changed(lanes)
        if (clocks := pace.clocks(design, progress)) <= pace.budget:
            reasons = proposal.reasons | {"window.kind": f"keeps up on {pace.target}"}
            reasons |= dict.fromkeys(lanes, "samples a beat, to take a snapshot in time")
            notes = (*proposal.notes, pace.statement(clocks))
            return replace(proposal, design=design, reasons=reasons, notes=notes)
        if wishes.window:
            raise pace.too_slow(clocks, f"a hop of {length}", f"Give a --window of {hop} or more.")
    raise pace.too_slow(clocks, "even the longest hop", "Decimate, or use fewer channels.")


def _lengthened(capture: Capture, wishes: Wishes, length: int, progress: Progress) -> Proposal:
    """For a window that the recording may be too short to fill."""
    filled = min(length, capture.recording.samples // 2)
    proposal = propose_for(capture, replace(wishes, window=filled), progress)
    if filled == length:
        return proposal
    # A steady source's singular value grows with the root of the length, and noise's no faster.
    growth = math.sqrt(length / filled)
    threshold = float(f"{growth * proposal.threshold:.4g}")
    changes = {
        "window.length": length,
        "threshold": threshold if proposal.design.threshold else None,
    }
    note = (
        f"The recording is too short for a window of {length}, so the levels were scaled from "
        f"one of {filled}. Confirm it on a longer recording."
    )
    return replace(
        proposal,
        design=proposal.design.changed(changes),
        threshold=threshold,
        spectrum=replace(proposal.spectrum, values=growth * proposal.spectrum.values),
        notes=(*proposal.notes, note),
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
    capture: Capture, design: Design, wishes: Wishes, *, is_centred: bool
) -> thresholds.KnownNoise | None:
    level, length = wishes.noise_level, design.window.length
    if wishes.noise is not None and level is not None:
        raise InputError("the noise is given twice. Give either --noise or --noise-level.")
    if wishes.noise is not None:
        noise = as_recording(wishes.noise, channels=design.channels, is_complex=design.complex)
        mean = moments_of(noise).mean if is_centred else 0
        return thresholds.recorded_noise(mapped(noise, lambda samples: samples - mean), length)
    if level is not None:
        return thresholds.white_noise(
            level, design.channels, length, looks.oversampling_of(capture)
        )
    return None


def _noise_table(shape: NDArray[Any] | None) -> dict[str, Any] | None:
    if shape is None:
        return None
    parts = {"factor": shape.real} | ({"factor_imag": shape.imag} if np.iscomplexobj(shape) else {})
    return {
        key: [[float(f"{value:.7g}") for value in row] for row in part]
        for key, part in parts.items()
    }


def _reasons(
    design: Design, levels: Levels, choice: thresholds.Choice, range_db: float
) -> dict[str, str]:
    sliding = design.changed(
        {
            "algorithm": "surv",
            "window.kind": "sliding",
            "sources": None,
            "false_alarm": None,
            "threshold": choice.threshold,
        }
    )
    sliding_bits = word_bits(sliding, range_db)
    window = {
        "sliding": 'drops old snapshots exactly; "exponential" needs fewer bits',
        "exponential": f'at {range_db:.0f} dB of range, "sliding" needs about {sliding_bits} bits',
        "hopping": "one result a window; window.hop gives them more often",
    }
    algorithm = {
        "surv": 'the better rank; "ulv" has the better subspace',
        "ulv": 'the better subspace; "surv" has the better rank',
        "svd": "gives the singular values too",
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


def _doubts(
    found: separation.Separation, agreement: Agreement, *, is_counted: bool
) -> Iterator[str]:
    spectrum, choice = found.spectrum, found.choice
    if np.median(spectrum.ranks(choice.threshold)) == spectrum.channels:
        yield (
            "The rank is full: the sources may fill every channel, or the noise is stronger than "
            "you gave."
        )
    is_unclear = choice.gap is None and not is_counted and not found.is_faint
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
