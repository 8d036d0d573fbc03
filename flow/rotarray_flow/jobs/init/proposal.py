"""A proposed design, with its evidence."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rotarray.blocks.tracker.svd_reference import Agreement
from rotarray.design import Design
from rotarray.support.arguments import Array
from rotarray.support.percent import percent
from rotarray_flow.jobs.init.spectrum import Gap, Spectrum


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
    """Of the bit-true model with the SVD, on a part of the recording."""
    spectrum: Spectrum
    reasons: dict[str, str]
    """Why each of the design's dotted keys has its value."""
    notes: tuple[str, ...]
    """Doubts and alternatives that the user should read."""
    threshold: float
    """The design's; if it counts without one, a level that would part signal from noise."""
    ranks: Array
    """Of the spectrum's windows."""

    @property
    def median_rank(self) -> int:
        return int(np.median(self.ranks))

    @property
    def verdict(self) -> str:
        design, ranks = self.design, self.ranks
        spread = f"{ranks.min()} to {ranks.max()}, median " * bool(ranks.min() < ranks.max())
        gap = f"in a gap of {self.gap.width_db:.0f} dB" if self.gap else "with no clear gap"
        rule = (
            f"The threshold is {design.threshold:g}, {gap}"
            if design.threshold
            else "No threshold is needed"
        )
        clear = self.agreement.clear
        of_clear = "" if math.isnan(clear) else f"{percent(clear)} of the clear snapshots and "
        return (
            f"{design.channels} {'complex' if design.complex else 'real'} channels, with noise of "
            f"{self.noise_level:.3g} rms and {self.dynamic_range_db:.0f} dB of range.\n"
            f"{rule}; the rank is "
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
