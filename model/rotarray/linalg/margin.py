"""How clear a rank decision was."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

from rotarray.linalg.dense import singular_values
from rotarray.support.arguments import Array

CLOSE_MARGIN = 1.25
"""About 2 dB. Every estimator is right outside it; see benchmarks/linalg_gaps.py."""


class RankDecision(ABC):
    """A result whose `rank` counts the singular values above `tol`, or was fixed if it is None."""

    rank: int
    tol: float | None

    @abstractmethod
    def _revealing(self) -> Array:
        """A small matrix with the singular values that were counted."""

    @cached_property
    def margin(self) -> float:
        """The factor by which `tol` could move either way and give this rank. O(n³) on first use.

        Below 1, the rank is not the SVD's. For a fixed rank k it is √(σ_k/σ_{k+1}).
        """
        values = [math.inf, *map(float, singular_values(self._revealing())), 0.0]
        above, below = values[self.rank], values[self.rank + 1]
        if self.tol is None:
            return math.sqrt(_ratio(above, below)) if above else 1.0
        return min(_ratio(above, self.tol), _ratio(self.tol, below))

    @property
    def is_close(self) -> bool:
        """Whether a singular value lies within a factor 1.25 of `tol`, or on its wrong side."""
        return self.margin < CLOSE_MARGIN


def stated(tol: float) -> float | None:
    """A stopping rule's tolerance as a result gives it."""
    return None if tol == math.inf else tol


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom else math.inf
