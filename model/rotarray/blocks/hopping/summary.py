"""What one run of a hopping design came to, and the warnings about its levels."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from rotarray.block.streams import Array
from rotarray.blocks.cholesky.plan import LOADING
from rotarray.blocks.hopping.plan import HoppingPlan
from rotarray.blocks.tracker.level_warnings import LevelMeter
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.summary import TrackSummary
from rotarray.blocks.tracker.trace import Trace
from rotarray.errors import RotarrayWarning
from rotarray.fixed.formats import split_parts

_TYPICAL_CHOLESKY_ERROR = LOADING / 32
_TYPICAL_UNIT = 1.5
"""What 1 stands for after the shift, over the window's norm."""


@dataclass
class HoppingSummary(TrackSummary):
    def __post_init__(self, plan: Plan) -> None:
        super().__post_init__(plan)
        self._hopping = HoppingPlan(plan.design)
        self._meter = _HoppingMeter(self._hopping)
        self._clipped_beams = 0

    def add(self, rows: Array, trace: Trace) -> None:
        super().add(rows, trace)
        if (beam := self._hopping.beam) and trace.beam is not None:
            largest = beam.output.max_code * beam.output.lsb * beam.design.full_scale
            parts = split_parts(trace.beam, beam.parts)
            self._clipped_beams += int((np.abs(parts) >= largest).any(axis=1).sum())

    def __str__(self) -> str:
        results = sum(self.rank_counts)
        if not results:
            return f"Tracked {self.snapshots:,} snapshots, which gave no result."
        ranks = super().__str__().partition(". ")[2]
        return f"Tracked {self.snapshots:,} snapshots, which gave {results:,} results. {ranks}"

    def warn(self) -> None:
        if not any(self.rank_counts):
            hop = self._hopping.covariance.hop
            warnings.warn(
                f"the recording ends after {self.snapshots:,} snapshots, before the first hop of "
                f"{hop:,}{' a band' * (self._hopping.design.bands > 1)} does, so there is no "
                "result. Give a shorter window.hop, or a longer recording.",
                RotarrayWarning,
                stacklevel=2,
            )
        if self._clipped_beams:
            warnings.warn(
                f"the beam reaches the end of its words in {self._clipped_beams:,} snapshots, "
                "where fixed point clips it. Its weights are large, as when a strong source lies "
                "just beside beam.look. Correct that or array.gains, or raise full_scale.",
                RotarrayWarning,
                stacklevel=2,
            )
        super().warn()


class _HoppingMeter(LevelMeter):
    def __init__(self, plan: HoppingPlan) -> None:
        super().__init__(Plan(plan.design))
        self._hopping = plan
        self._results = 0

    def _add_results(self, trace: Trace, clipped: Array) -> None:
        covariance = self._hopping.covariance
        if trace.overflow.any() and not self._clipped.count:  # Else that is the likelier cause.
            rounds, band = divmod(self._results + int(trace.overflow.argmax()), covariance.bands)
            first = ((rounds + 1) * covariance.hop - 1) * covariance.bands + band
            self._overflowed.add(trace.overflow[trace.overflow], first)
        filling = (covariance.hops - 1) * covariance.bands - self._results
        self._ranks.update(np.unique(trace.rank[max(filling, 0) :]).tolist())
        self._results += len(trace.rank)

    def _word_floor(self, strength: float) -> float:
        array = self._hopping.array
        spread = math.sqrt(array.channels * array.rotations_per_entry * array.parts / 12)
        of_array = spread * (array.factor.lsb + max(array.basis.lsb, array.coefficient.lsb) / 2)
        # The loading lifts the threshold, so an error counts twice its root against the loading.
        of_powers = 2 * math.sqrt(LOADING) * of_array + _TYPICAL_CHOLESKY_ERROR
        return _TYPICAL_UNIT * strength * math.sqrt(of_array**2 + of_powers)
