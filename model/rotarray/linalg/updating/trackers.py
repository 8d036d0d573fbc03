"""ULV, URV and ULLV decompositions that follow a changing matrix in O(n²) a row."""

from abc import abstractmethod
from typing import TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.linalg.dense import epsilon, pad_rows
from rotarray.linalg.pairs import ULLVResult, as_pair, ullv
from rotarray.linalg.results import ULVResult, URVResult
from rotarray.linalg.rotations import Factors, adjoint, single_factors
from rotarray.linalg.updating import kernels as updating
from rotarray.linalg.updating.base import Side, Tracker
from rotarray.linalg.updating.downdating import Root
from rotarray.linalg.updating.window import Downdating, Window
from rotarray.linalg.utv import ulv, urv
from rotarray.support.arguments import Array, as_matrix, check_choice


class TrackerOptions(TypedDict, total=False):
    """The keywords of every tracker; `ULVTracker` describes them."""

    rank: int | None
    forgetting: float
    window: int | None
    downdating: Downdating | None
    refinements: int


class _OneMatrixTracker(Tracker):
    def __init__(
        self, A: ArrayLike, tol: float | None = None, **options: Unpack[TrackerOptions]
    ) -> None:
        start = as_matrix(A, min_rows=0)
        super().__init__(start, tol, options.get("rank"), options.get("refinements", 0))
        self._a = self._side(_window(start, options))
        self._restart(self._a, start)

    @abstractmethod
    def _side(self, window: Window) -> Side: ...


class ULVTracker(_OneMatrixTracker):
    """A = U·L·Vᴴ under updates and downdates (UTV Tools, section 4).

    Args:
        A: The first rows, which fix the width and the type. `np.empty((0, n))` starts from none.
        tol: The rank counts the singular values above it.
        rank: A fixed rank, instead of `tol`.
        forgetting: The factor β by which each update scales the earlier rows.
        window: The most rows to hold; an update then removes the oldest.
        downdating: "gram-schmidt" keeps U, and is the default with a window. "csne" keeps the rows.
            "linpack" needs neither, and is the default without; after it, singular values are
            known only down to √ε times the largest so far, until it starts afresh: every 8
            windows, and within one window after a burst if the rows leave in order.
        refinements: Refinement steps for each deflated row.
    """

    def _side(self, window: Window) -> Side:
        return Side(window, "Uh", _ulv_root, updating.add_to_ulv, updating.remove_from_ulv)

    def result(self) -> ULVResult:
        """A copy of the decomposition as it stands. U has no rows unless it is kept."""
        f = self._f
        return ULVResult(
            self._rank, self._left_factor(self._a), f.L.copy(), adjoint(f.Vh), self._tol
        )

    def _restart(self, side: Side, matrix: Array) -> None:
        new = ulv(pad_rows(matrix), self._tol, compute_u=side.window.keeps_u, **self._options)
        self._rank, self._f = new.rank, single_factors(adjoint(new.U), new.L, adjoint(new.V))

    def _basis(self) -> Array:
        return self._f.Vh


class URVTracker(_OneMatrixTracker):
    """A = U·R·Vᴴ under updates and downdates. The arguments are those of `ULVTracker`."""

    def _side(self, window: Window) -> Side:
        return Side(window, "Vh", _urv_root, updating.add_to_urv, updating.remove_from_urv)

    def result(self) -> URVResult:
        """A copy of the decomposition as it stands. U has no rows unless it is kept."""
        f = self._f
        return URVResult(
            self._rank, self._left_factor(self._a), adjoint(f.L), adjoint(f.Uh), self._tol
        )

    def _restart(self, side: Side, matrix: Array) -> None:
        new = urv(pad_rows(matrix), self._tol, compute_u=side.window.keeps_u, **self._options)
        self._rank, self._f = new.rank, single_factors(*map(adjoint, (new.V, new.R, new.U)))

    def _basis(self) -> Array:
        return self._f.Uh


class ULLVTracker(Tracker):
    """A = U_A·L_A·L·Vᴴ and B = U_B·L·Vᴴ under changes to either (UTV Tools, section 5.2).

    B must have full column rank at all times. The options are those of `ULVTracker`: `tol` refers
    to A·B⁺, `forgetting` and `window` to A, `forgetting_b` to B, and `downdating` to both.
    """

    def __init__(
        self,
        A: ArrayLike,
        B: ArrayLike,
        tol: float | None = None,
        *,
        forgetting_b: float = 1.0,
        **options: Unpack[TrackerOptions],
    ) -> None:
        A, B = as_pair(A, B, min_rows=0)
        super().__init__(A, tol, options.get("rank"), options.get("refinements", 0))
        self._how = self._how._replace(refine_by_qr=False)
        window = _window(A, options)
        window_b = Window(B, forgetting_b, None, window.downdating)
        self._a = Side(window, "Uh", a_root, updating.add_to_ulv, updating.remove_from_ulv)
        self._b = Side(window_b, "Vh", b_root, updating.add_to_b, updating.remove_from_b)
        self._decompose(A, B)

    def update_b(self, row: ArrayLike) -> None:
        """B ← [forgetting_b·B; row]."""
        f, new, forgetting = self._f, self._as_row(row), self._b.window.forgetting
        p = self._revealed_order()
        with np.errstate(over="ignore"):
            f.L[:, :p] = _finite(f.L[:, :p] / forgetting)
        f.L2[:p] *= forgetting
        self._add(self._b, new, f.V2h[:p] @ new.conj())
        self._settle()

    def downdate_b(self, row: ArrayLike | None = None) -> None:
        """Remove B's oldest row; or, for "linpack", the row that is given."""
        self._remove(self._b, row)
        self._settle()

    def result(self) -> ULLVResult:
        """A copy of the decomposition as it stands. U_A and U_B have no rows unless kept."""
        f, U_A, U_B = self._f, self._left_factor(self._a), self._left_factor(self._b)
        L = f.L2[: len(f.Vh), : len(f.Vh)].copy()
        return ULLVResult(self._rank, U_A, U_B, f.L.copy(), L, adjoint(f.V2h), self._tol)

    def _revealed_order(self) -> int:
        """B's rank."""
        return len(self._f.Vh)

    def _decomposition(self, A: Array, B: Array, with_u: bool) -> ULLVResult:
        return ullv(pad_rows(A), B, self._tol, compute_u=with_u, **self._options)

    def _decompose(self, A: Array, B: Array) -> None:
        new = self._decomposition(A, B, self._a.window.keeps_u)
        L2 = np.eye(len(new.V), dtype=new.L.dtype)
        L2[: new.rank_b, : new.rank_b] = new.L
        self._rank = new.rank
        self._f = Factors(adjoint(new.U_A), new.L_A, adjoint(new.U_B), L2, adjoint(new.V))

    def _restart(self, side: Side, matrix: Array) -> None:
        if side is self._a:
            self._decompose(matrix, b_root(self._f).dense())
        else:
            self._decompose(a_root(self._f).dense(), matrix)

    def _basis(self) -> Array:
        return self._f.V2h

    def _coordinates(self, row: Array) -> Array:
        return _finite(Root(((self._f.L2, True),), self._f.V2h).solve_adjoint(row.conj()))

    def _check_removal(self, side: Side, rho: float) -> None:
        n = self._revealed_order()
        if side is self._b and (side.window.count <= n or rho**2 <= 10 * n * epsilon(self._f.L)):
            lost = "full column rank" if n == len(self._f.L) else f"its rank of {n}"
            raise InputError(f"without that row B would lose {lost}. Update B first.")


def _window(start: Array, options: TrackerOptions) -> Window:
    for name in options:
        check_choice(name, "an option", list(TrackerOptions.__annotations__))
    forgetting = options.get("forgetting", 1.0)
    return Window(start, forgetting, options.get("window"), options.get("downdating"))


def _finite(quotient: Array) -> Array:
    if not np.isfinite(quotient).all():
        raise InputError("A·B⁺ overflows: B has all but lost its rank. Add rows that restore it.")
    return quotient


def _ulv_root(f: Factors) -> Root:
    return Root(((f.L, True),), f.Vh)


def _urv_root(f: Factors) -> Root:
    return Root(((f.L.conj().T, False),), f.Uh)


def a_root(f: Factors) -> Root:
    return Root(((f.L, True), (f.L2, True)), f.V2h)


def b_root(f: Factors) -> Root:
    p = len(f.Vh)
    return Root(((f.L2[:p, :p], True),), f.V2h[:p])
