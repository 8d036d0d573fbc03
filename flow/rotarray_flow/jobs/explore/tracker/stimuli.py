"""The snapshots that a study runs on, repeated until the tracker is in steady state."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray import scenes
from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray.errors import CheckError, InputError
from rotarray.recordings import Recording
from rotarray.support.progress import Progress
from rotarray_flow.jobs.explore.targets import Targets
from rotarray_flow.jobs.word_lengths.excerpts import representative, scan
from rotarray_flow.jobs.word_lengths.prediction import error_lifetime

FEWEST_SCORED, MOST_SCORED = 20_000, 131_072
"""The default range of a run's scored snapshots."""

ALLOWED_MISSES = 64
"""A run is by default long enough for its target to allow this many wrong ranks."""

SETTLING_LIFETIMES, SCORED_LIFETIMES = 2, 32
"""Errors within one lifetime go together, so each counts as a single observation."""

SCORED_CYCLES = 2
MOST_SAMPLES = 1 << 25
"""Snapshots × channels held in memory."""

LONGEST_RUN = 1 << 26
JUDGED_STATES = 500
_BLOCK_WORDS = 1 << 17


@dataclass(frozen=True, eq=False)
class Stimulus:
    """A run of `settling` snapshots and then `scored` ones, which cycles through `samples`."""

    label: str
    samples: NDArray[Any]
    threshold: float
    settling: int
    scored: int
    left_out: int = 0
    """Snapshots of a long recording that are not among the samples."""

    @property
    def peak(self) -> float:
        return float(np.abs(self.samples.view(np.float64)).max())

    @property
    def every(self) -> int:
        """Snapshots between judged states: a prime, so that they fall on every phase and band."""
        first = max(self.scored // JUDGED_STATES, 7)
        return next(n for n in count(first) if all(n % d for d in range(2, math.isqrt(n) + 1)))

    def blocks(self) -> Iterator[tuple[int, NDArray[Any]]]:
        """Each block with its first snapshot's index among the scored; negative while settling."""
        size = min(2048, max(64, _BLOCK_WORDS // self.samples.shape[1] ** 2))
        for first, last in ((-self.settling, 0), (0, self.scored)):
            for start in range(first, last, size):
                rows = self.settling + np.arange(start, min(start + size, last))
                yield start, self.samples[rows % len(self.samples)]


def recorded_stimulus(
    recording: Recording,
    designs: Sequence[Design],
    targets: Targets,
    snapshots: int | None,
    progress: Progress,
) -> Stimulus:
    design = designs[0]
    if recording.samples < design.bands:
        raise InputError(
            f"{recording.name} has {recording.samples} snapshots, not even one for each of the "
            f"{design.bands} bands. Give a longer recording."
        )
    settling, scored = _run_lengths(designs, targets, snapshots)
    limit = min(snapshots or max(scored, MOST_SCORED), MOST_SAMPLES // design.channels)
    samples = representative(recording, scan(recording, progress), limit, design.bands)
    left_out = recording.samples // design.bands * design.bands - len(samples)
    scored = max(scored, len(samples))
    return Stimulus(recording.name, samples, design.threshold, settling, scored, left_out)


def scene_stimuli(
    snr_db: Sequence[float],
    designs: Sequence[Design],
    targets: Targets,
    snapshots: int | None,
    seed: int,
) -> list[Stimulus]:
    """One scene at each SNR, with the threshold that its noise calls for; the hardest first."""
    if not all(-40 <= snr <= 140 for snr in snr_db) or seed < 0:
        raise InputError("give each --snr from -40 to 140 dB, and a --seed of 0 or more.")
    design, has_directions = designs[0], targets.direction_error is not None
    dwell = max(_dwell(each, max(snr_db), has_directions) for each in designs)
    settling, scored = _run_lengths(
        designs, targets, snapshots, 2 * SCORED_CYCLES * dwell * design.bands
    )
    rounds = max(1, min(scored, MOST_SAMPLES // design.channels) // design.bands)
    colour = Plan(design).noise_shape
    stimuli = []
    for snr in sorted(set(snr_db), reverse=True):
        bands = [
            _scene(design, rounds, dwell, snr, seed + band, has_directions) @ colour.T
            for band in range(design.bands)
        ]
        samples = np.stack(bands, axis=1).reshape(-1, design.channels)
        gain = scenes.PEAK * design.full_scale / float(np.abs(samples.view(np.float64)).max())
        stimuli.append(Stimulus(f"{snr:g} dB SNR", gain * samples, gain, settling, scored))
    return stimuli


def _dwell(design: Design, snr_db: float, has_directions: bool) -> int:
    """Snapshots between switches: enough for a source that stops to fade from the window."""
    power = 10 ** (snr_db / 10) * (design.channels if has_directions else 1)
    windows = 1 if design.window.kind == "sliding" else max(1, math.log1p(power))
    return max(scenes.DWELL, math.ceil(2 * windows * design.window.length))


def _scene(
    design: Design, snapshots: int, dwell: int, snr_db: float, seed: int, has_directions: bool
) -> NDArray[Any]:
    """Few and many sources in turn, in units of the threshold."""
    most = min(4, design.channels // 2)
    counts = (most // 2, most)
    common: dict[str, Any] = {
        "channels": design.channels,
        "window": design.window.length,
        "snr_db": snr_db,
        "seed": seed,
    }
    if has_directions:
        few, many = (
            scenes.direction_scene(snapshots, directions=[angles[:count]], **common)
            for angles, count in zip(scenes.DIRECTIONS, counts, strict=True)
        )
    else:
        # One seed gives both the same mixing matrix.
        few, many = (
            scenes.switching_scene(snapshots, is_complex=design.complex, sources=[count], **common)
            for count in counts
        )
    has_many = np.arange(snapshots)[:, None] // dwell % 2 == 1
    return np.asarray(
        np.where(has_many, many.samples / many.threshold, few.samples / few.threshold)
    )


def _run_lengths(
    designs: Sequence[Design], targets: Targets, snapshots: int | None, fewest: int = 0
) -> tuple[int, int]:
    """Snapshots to settle and to score, for whichever design keeps its errors longest."""
    plans = [Plan(design) for design in designs]
    if snapshots is None and any(plan.is_sliding and not plan.period for plan in plans):
        raise CheckError(
            "no width holds in steady state with window.refresh = 0, since a sliding window then "
            "keeps its rounding errors for ever. Remove that line, or give --snapshots, the "
            "longest run between resets."
        )
    if snapshots is not None and snapshots < 1:
        raise InputError(f"--snapshots is {snapshots}. Give 1 or more.")
    lifetime = max(error_lifetime(plan) for plan in plans) * designs[0].bands
    for_target = round(ALLOWED_MISSES / max(1 - targets.agreement, ALLOWED_MISSES / MOST_SCORED))
    scored = max(snapshots or max(FEWEST_SCORED, for_target), SCORED_LIFETIMES * lifetime, fewest)
    if scored > LONGEST_RUN:
        raise InputError(
            f"each point would run for {scored:,} snapshots, and the limit is {LONGEST_RUN:,}. "
            "Give fewer --snapshots, a shorter window or refresh period, or fewer bands."
        )
    return SETTLING_LIFETIMES * lifetime, scored
