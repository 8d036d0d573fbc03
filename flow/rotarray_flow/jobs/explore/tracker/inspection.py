"""A close look at one design: its rank and drift over time, and the range of its words."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.svd_reference import orthogonality_errors
from rotarray.design import Design
from rotarray.fixed.formats import Format
from rotarray.support.progress import Progress
from rotarray_flow.jobs.explore.tracker.cases import Case, last_of_one_band
from rotarray_flow.jobs.explore.tracker.measure import traces
from rotarray_flow.jobs.word_lengths.prediction import core_plan

_DRIFT_STEP = 37


class Range(NamedTuple):
    """How much of its format a stored quantity uses. Values are in units of full scale."""

    word: str
    format: Format
    peak: float
    smallest_useful: float | None
    """The coarsest step that met the targets while the other words were at their widest."""

    @property
    def spare_high_bits(self) -> int:
        needed = 1 + math.frexp(self.peak)[1] if self.peak else 1
        return max(self.format.integer - needed, 0)

    @property
    def spare_low_bits(self) -> int | None:
        if self.smallest_useful is None:
            return None
        return max(round(math.log2(self.smallest_useful / self.format.lsb)), 0)


@dataclass(frozen=True, eq=False)
class Inspection:
    """The curves are those of the first case, which is the hardest; the ranges cover every case."""

    rank: NDArray[np.int16]
    """At each scored snapshot."""
    drift_at: NDArray[np.int64]
    drift: NDArray[np.float64]
    """‖QᴴQ − I‖₂ after the snapshots `drift_at`, counted from the start of the run."""
    ranges: tuple[Range, ...]

    def last_ranks(self, bands: int) -> NDArray[np.int16]:
        return last_of_one_band(self.rank, bands)


def inspect(
    design: Design, cases: Sequence[Case], edges: Mapping[str, int], progress: Progress
) -> Inspection:
    """Run the design and look at its state after every snapshot. `edges` are the sweeps'."""
    plan = core_plan(design)
    # A run starts with the identity for a basis, and with a rotation by a right angle or none.
    peaks = {"input": 0.0, "factor": 0.0, "basis": 1.0, "coefficient": 1.0}
    ranks, drift_at, drift = [], [], []
    for case in cases:
        stimulus = case.stimulus
        peaks["input"] = max(peaks["input"], stimulus.peak / design.full_scale)
        for start, trace, _ in traces(design, stimulus, every=1):
            for word, scale in (("factor", plan.design.full_scale), ("basis", 1.0)):
                parts = getattr(trace, word).view(np.float64)
                peaks[word] = max(peaks[word], float(np.abs(parts).max()) / scale)
            progress("Profiling the design", max(start, 0), stimulus.scored)
            if case is cases[0]:
                ranks.append(trace.rank)
                drift_at.append(trace.at[::_DRIFT_STEP].copy())
                drift.append(orthogonality_errors(trace.basis[::_DRIFT_STEP]))
    ranges = []
    for word, peak in peaks.items():
        stored: Format = getattr(Plan(design) if word == "input" else plan, word)
        step = stored.lsb * 2.0 ** (stored.bits - edges[word]) if word in edges else None
        ranges.append(Range(word, stored, peak, step))
    rank = np.concatenate(ranks)[cases[0].stimulus.settling :]
    return Inspection(rank, np.concatenate(drift_at), np.concatenate(drift), tuple(ranges))
