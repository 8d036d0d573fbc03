"""What one run of a tracker came to."""

import warnings
from dataclasses import InitVar, dataclass, field

import numpy as np

from rotarray.block.streams import Array
from rotarray.blocks.tracker.level_warnings import LevelMeter
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.trace import Trace
from rotarray.errors import RotarrayWarning

_OFTEN = 0.05


@dataclass
class TrackSummary:
    """What `save_track` saw."""

    plan: InitVar[Plan]
    snapshots: int = 0
    saved_states: int = 0
    overflows: int = 0
    rank_counts: list[int] = field(default_factory=list)
    """How many results had rank 0, 1, ..."""

    def __post_init__(self, plan: Plan) -> None:
        self.rank_counts = [0] * (plan.channels + 1)
        self._meter = LevelMeter(plan)
        self._crowded = 0

    def __str__(self) -> str:
        shares = (f"{rank} in {count:,}" for rank, count in enumerate(self.rank_counts) if count)
        return f"Tracked {self.snapshots:,} snapshots. The rank was {', '.join(shares)}."

    def add(self, rows: Array, trace: Trace) -> None:
        self._meter.add(rows, trace)
        self.snapshots += len(rows)
        self.saved_states += len(trace.at)
        self.overflows += int(trace.overflow.sum())
        self._crowded += 0 if trace.crowded is None else int(trace.crowded.sum())
        counts = np.bincount(trace.rank, minlength=len(self.rank_counts))
        self.rank_counts = (counts + self.rank_counts).tolist()

    def warn(self) -> None:
        self._meter.warn()
        if self._crowded > _OFTEN * sum(self.rank_counts):
            warnings.warn(
                f"in {self._crowded:,} results the count found no noise to go by. The sources may "
                "fill every channel, or one channel is much quieter than the rest: then describe "
                "the noise in [noise], or give a threshold in place of sources.",
                RotarrayWarning,
                stacklevel=2,
            )
