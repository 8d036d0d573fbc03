"""What a talker finder gives back."""

import warnings
from dataclasses import dataclass, field

import numpy as np

from rotarray.block.streams import Array
from rotarray.errors import RotarrayWarning


@dataclass(frozen=True, eq=False)
class Talkers:
    """R rounds of B bands. Fixed-point values are exact."""

    rank: Array
    """(R·B,) Each band's, round by round."""
    overflow: Array
    """(R·B,)"""
    angles: Array
    """(R, max_sources) Degrees, ascending, filled up with NaN."""
    fit: Array
    """(R, max_sources) The mean fit of each talker's votes."""

    def arrays(self) -> dict[str, Array]:
        return dict(vars(self))


@dataclass
class TalkersSummary:
    """What `save_track` saw."""

    snapshots: int = 0
    searches: int = 0
    overflows: int = 0
    angles: list[float] = field(default_factory=list)
    """Of the last search that found any."""

    def __str__(self) -> str:
        bearings = ", ".join(f"{angle:.0f}°" for angle in self.angles)
        found = f"The last talkers were at {bearings}." if self.angles else "None found a talker."
        return f"Made {self.searches:,} searches in {self.snapshots:,} samples. {found}"

    def add(self, rows: Array, talkers: Talkers) -> None:
        self.snapshots += len(rows)
        self.searches += len(talkers.angles)
        self.overflows += int(talkers.overflow.sum())
        for angles in talkers.angles[~np.isnan(talkers.angles[:, 0])][-1:]:
            self.angles = angles[~np.isnan(angles)].tolist()

    def warn(self) -> None:
        if self.overflows:
            message = f"values were clipped in {self.overflows:,} results. Raise full_scale."
            warnings.warn(message, RotarrayWarning, stacklevel=2)
