"""What one run of the Toeplitz array came to."""

import warnings
from dataclasses import dataclass

import numpy as np

from rotarray.block.streams import Array
from rotarray.blocks.toeplitz.engine import Factors
from rotarray.errors import RotarrayWarning


@dataclass
class FactorSummary:
    """Counts of matrices. Those with a flag are not counted as indefinite."""

    matrices: int = 0
    indefinite: int = 0
    overflows: int = 0
    singular: int = 0

    def __str__(self) -> str:
        return (
            f"Factored {self.matrices:,} {'matrix' if self.matrices == 1 else 'matrices'}: "
            f"{self.indefinite:,} indefinite, {self.overflows:,} with the overflow flag and "
            f"{self.singular:,} with the singular flag."
        )

    def add(self, _: Array, factors: Factors) -> None:
        is_mixed = np.ptp(factors.signs, axis=1) != 0
        self.matrices += len(is_mixed)
        self.indefinite += int((is_mixed & ~factors.flagged).sum())
        self.overflows += int(factors.overflow[:, -1].sum())
        self.singular += int(factors.singular[:, -1].sum())

    def warn(self) -> None:
        if self.overflows or self.singular:
            warnings.warn(
                "a flag was raised, so the rows of R from there on are not to be trusted. "
                "`rotarray explore` finds the words, or the shift, that these first rows need.",
                RotarrayWarning,
                stacklevel=2,
            )
