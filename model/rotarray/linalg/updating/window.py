"""The rows of one tracked matrix: their weights, and what is remembered for their removal."""

import math
from numbers import Real
from typing import Literal, get_args

import numpy as np

from rotarray.errors import InputError
from rotarray.linalg.dense import frobenius
from rotarray.linalg.updating.refresh import Departed, Refresh
from rotarray.support.arguments import Array, as_count, check_choice

Downdating = Literal["gram-schmidt", "linpack", "csne"]

REFRESH_WINDOWS = 8
"""LINPACK's errors add up, so a sliding window is decomposed afresh once in this many lengths."""


def as_forgetting(forgetting: object) -> float:
    if not isinstance(forgetting, Real) or not 0 < float(forgetting) <= 1:
        raise InputError(f"forgetting must be above 0 and at most 1, not {forgetting!r}.")
    return float(forgetting)


class Window:
    """Counts the rows, and stores them when the downdating method or a sliding window needs it."""

    forgetting: float
    length: float
    """The most rows to hold; infinite without a sliding window."""
    downdating: Downdating
    keeps_u: bool
    count: int
    history: float
    """The norm of every row ever added, to which LINPACK's rounding errors are relative."""
    rows: Array | None
    _dropped: int

    def __init__(
        self, start: Array, forgetting: float, length: int | None, downdating: Downdating | None
    ) -> None:
        if downdating is None:
            downdating = "linpack" if length is None else "gram-schmidt"
        check_choice(downdating, "downdating", get_args(Downdating))
        self.forgetting = as_forgetting(forgetting)
        self.length = math.inf if length is None else as_count(length, "window", 1)
        if len(start) > self.length:
            raise InputError(f"A has {len(start)} rows, more than the window. Give A[-{length}:].")
        self.downdating = downdating
        self.keeps_u = downdating == "gram-schmidt"
        self.count = len(start)
        self.history = frobenius(start)
        stores = downdating == "csne" or (downdating == "linpack" and length is not None)
        self.rows = start if stores else None
        self._dropped = 0
        self._departed = Departed()
        is_lasting = downdating == "linpack" and not stores and self.forgetting == 1
        self._refresh = Refresh(start) if is_lasting else None

    @property
    def is_due_for_refresh(self) -> bool:
        """Whether the next removal should decompose afresh. Never without a sliding window."""
        return (self._dropped + 1) % (REFRESH_WINDOWS * self.length) == 0

    def add(self, row: Array) -> None:
        """Age the rows, and append one."""
        self.count += 1
        if self._refresh is not None:
            self._refresh.add(row)
        if self.downdating == "linpack":
            self.history = math.hypot(self.forgetting * self.history, frobenius(row))
        if self.rows is not None:
            self.rows = np.concatenate([self.forgetting * self.rows, row[np.newaxis]])

    def fresh_start_without(self, row: Array) -> Array | None:
        """Note the row that leaves. If louder ones have left errors, give a root of the rest."""
        if self.rows is None:
            return None if self._refresh is None else self._refresh.remove(row)
        if self.downdating == "linpack" and self._departed.dwarfs(row):
            self._departed = Departed()
            return self.rows[1:]
        self._departed.add(row)
        return None

    def drop_oldest(self) -> None:
        """Forget the first row."""
        self.count -= 1
        self._dropped += 1
        if self.rows is not None:
            self.rows = self.rows[1:]
