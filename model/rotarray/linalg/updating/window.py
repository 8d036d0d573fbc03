"""The rows of one tracked matrix: their weights, and what is remembered for their removal."""

import math
from numbers import Real
from typing import Literal, get_args

import numpy as np

from rotarray.errors import InputError
from rotarray.linalg.dense import frobenius
from rotarray.support.arguments import Array, as_count, check_choice

Downdating = Literal["gram-schmidt", "linpack", "csne"]

REFRESH_WINDOWS = 8
"""LINPACK's errors add up, so a sliding window is decomposed afresh once in this many lengths."""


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
        if not isinstance(forgetting, Real) or not 0 < forgetting <= 1:
            raise InputError(f"forgetting must be above 0 and at most 1, not {forgetting!r}.")
        if downdating is None:
            downdating = "linpack" if length is None else "gram-schmidt"
        check_choice(downdating, "downdating", get_args(Downdating))
        self.forgetting = float(forgetting)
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

    @property
    def is_due_for_refresh(self) -> bool:
        """Whether the next removal should decompose afresh. Never without a sliding window."""
        return (self._dropped + 1) % (REFRESH_WINDOWS * self.length) == 0

    def add(self, row: Array) -> None:
        """Age the rows, and append one."""
        self.count += 1
        if self.downdating == "linpack":
            self.history = math.hypot(self.forgetting * self.history, frobenius(row))
        if self.rows is not None:
            self.rows = np.concatenate([self.forgetting * self.rows, row[np.newaxis]])

    def drop_oldest(self) -> None:
        """Forget the first row."""
        self.count -= 1
        self._dropped += 1
        if self.rows is not None:
            self.rows = self.rows[1:]
