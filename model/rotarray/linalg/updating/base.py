"""What the ULV, URV and ULLV trackers share: adding and removing a row of one matrix."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.linalg.deflation import Deflation
from rotarray.linalg.dense import pad_rows, stopping_rule
from rotarray.linalg.rotations import Factors
from rotarray.linalg.updating.downdating import (
    Expansion,
    Root,
    corrected_seminormal,
    gram_schmidt,
    linpack,
    nearest_root,
)
from rotarray.linalg.updating.kernels import orthonormalise, settle
from rotarray.linalg.updating.window import Window
from rotarray.linalg.utv import QUICK_ITERATIONS, Options
from rotarray.support.arguments import Array, as_count, as_row


class Side(NamedTuple):
    """One tracked matrix: its rows, where it sits in the factors, and its compiled steps."""

    window: Window
    left: str
    """The field of `Factors` that holds its Uᴴ."""
    root: Callable[[Factors], Root]
    add: Callable[[Factors, int, Array, Array], int]
    remove: Callable[[Factors, int, Array, Any, Array], int]


class Revealing(ABC):
    """Factors whose rank is revealed again after each change."""

    _f: Factors
    _rank: int

    def __init__(self, A: Array, tol: float | None, rank: int | None, refinements: int) -> None:
        if tol is None and rank is None:
            raise InputError("a tracker needs tol or rank: the data's scale is not known yet.")
        threshold, lowest = stopping_rule(pad_rows(A), tol, rank)
        refinements = as_count(refinements, "refinements")
        self._tol = None if tol is None else threshold
        self._options = Options(rank=rank, refinements=refinements, iterations=QUICK_ITERATIONS)
        self._how = Deflation(
            tol=threshold,
            lowest=lowest,
            use_ccvl=True,
            iterations=1,
            refine_by_qr=True,
            refinements=refinements,
            refine_above=0.0,
        )
        self._column = 0

    @property
    def rank(self) -> int:
        """The numerical rank."""
        return self._rank

    @abstractmethod
    def _basis(self) -> Array:
        """Vᴴ."""

    def _as_row(self, row: ArrayLike) -> Array:
        return as_row(row, len(self._f.L), self._f.L.dtype)

    def _revealed_order(self) -> int:
        """Of the leading block of L in which the rank is revealed."""
        return len(self._f.L)

    def _settle(self) -> None:
        """Reveal the rank again; adding and removing leave only an upper estimate."""
        self._rank = settle(self._f, self._rank, self._how, self._revealed_order())
        # Correcting one column of V at each change, in turn, keeps it from drifting.
        Vh = self._basis()
        self._column = (self._column + 1) % len(Vh)
        orthonormalise(Vh[self._column], Vh, self._column)


class Tracker(Revealing):
    """A decomposition that follows the rows of A.

    While A is wide, a kept U has leading rows that stand for zero rows of A and make it square.
    """

    _a: Side

    @property
    def rows(self) -> int:
        """How many rows A has now."""
        return self._a.window.count

    def update(self, row: ArrayLike) -> None:
        """A ← [forgetting·A; row]. The oldest row leaves if the window is then too long."""
        new, window = self._as_row(row), self._a.window
        w = self._coordinates(new)
        if window.forgetting != 1:
            self._f.L[...] *= window.forgetting
        self._add(self._a, new, w)
        if window.count > window.length:
            self._remove(self._a, None)
        self._settle()

    def downdate(self, row: ArrayLike | None = None) -> None:
        """Remove A's oldest row; or, for "linpack" without a window, the row that is given."""
        self._remove(self._a, row)
        self._settle()

    @abstractmethod
    def _restart(self, side: Side, matrix: Array) -> None:
        """Decompose afresh, with `matrix` or anything of the same Gram matrix as that side."""

    def _coordinates(self, row: Array) -> Array:
        """The w for which adding the row to A adds wᴴ to the rank-revealing factor."""
        w: Array = self._basis() @ row.conj()
        return w

    def _check_removal(self, side: Side, rho: float) -> None:
        """Refuse a downdate that the decomposition could not represent."""

    def _left(self, side: Side) -> Array:
        Uh: Array = getattr(self._f, side.left)
        return Uh

    def _set_left(self, side: Side, *blocks: Array) -> None:
        joined = np.ascontiguousarray(np.concatenate(blocks, axis=1))
        self._f = self._f._replace(**{side.left: joined})

    def _left_factor(self, side: Side) -> Array:
        """U, without the rows that pad it."""
        Uh = self._left(side)
        return np.conjugate(Uh[:, max(0, Uh.shape[1] - side.window.count) :].T)

    def _add(self, side: Side, row: Array, w: Array) -> None:
        window, extra = side.window, w[:0]
        if window.keeps_u:
            self._set_left(side, self._left(side), np.zeros((len(w), 1), w.dtype))
            extra = np.zeros(self._left(side).shape[1], w.dtype)
            extra[-1] = 1
        self._rank = side.add(self._f, self._rank, w, extra)
        window.add(row)
        if len(extra) > window.count:
            self._take_out(side, 0, gram_schmidt(self._left(side), 0))

    def _remove(self, side: Side, given: ArrayLike | None) -> None:
        window = side.window
        if window.count == 0:
            raise InputError("there is no row left to remove.")
        needs_row = window.rows is None and not window.keeps_u
        if needs_row and given is None:
            raise InputError("this tracker stores no rows. Pass the row, or set downdating.")
        if given is not None and not needs_row:
            raise InputError("this tracker removes its oldest row. Leave out the argument.")
        rest = None
        if window.keeps_u:
            self._remove_with_u(side)
        else:
            row = window.rows[0] if window.rows is not None else self._as_row(np.asarray(given))
            self._remove_without_u(side, row)
            rest = window.fresh_start_without(row)
        window.drop_oldest()
        if rest is not None:
            self._restart(side, rest)

    def _remove_with_u(self, side: Side) -> None:
        Uh = self._left(side)
        if Uh.shape[0] == Uh.shape[1]:
            self._check_removal(side, 0.0)
            self._set_left(side, np.zeros_like(Uh[:, :1]), Uh)
        oldest = self._left(side).shape[1] - side.window.count
        self._take_out(side, oldest, gram_schmidt(self._left(side), oldest))

    def _remove_without_u(self, side: Side, row: Array) -> None:
        window, root = side.window, side.root(self._f)
        stored = window.rows
        if stored is not None and window.downdating == "csne":
            expansion = corrected_seminormal(root, stored)
        else:
            expansion = None if window.is_due_for_refresh else linpack(root, row)
        if expansion is not None:
            self._take_out(side, 0, expansion)
        elif stored is not None:
            self._restart(side, stored[1:])
        else:
            nearest = nearest_root(root, row, window.history)
            self._check_removal(side, 0.0)
            self._restart(side, nearest)

    def _take_out(self, side: Side, index: int, expansion: Expansion) -> None:
        p, rho, extra = expansion
        self._check_removal(side, abs(rho))
        self._rank = side.remove(self._f, self._rank, p, p.dtype.type(rho), extra)
        if side.window.keeps_u:
            Uh = self._left(side)
            self._set_left(side, Uh[:, :index], Uh[:, index + 1 :])
