"""The ULLIV decomposition under changes to either matrix (Hansen and Jensen, section 8).

The second triangle is held as diag(L, I). No rotation of columns crosses from one of its blocks to
the other, so V's last columns stay in B's null space, and the steps of ULLV serve the first block.
"""

import math
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.linalg.dense import epsilon, frobenius, pad_rows
from rotarray.linalg.pairs import ULLVResult, as_pair, ulliv
from rotarray.linalg.rotations import Factors, gather_up, givens, rotate
from rotarray.linalg.updating.kernels import add_to_ulv
from rotarray.linalg.updating.trackers import TrackerOptions, ULLVTracker, a_root, b_root
from rotarray.support.arguments import Array
from rotarray.support.compiled import compiled


class ULLIVTracker(ULLVTracker):
    """`ULLVTracker` for a B of any rank p above 0, as `ulliv` decomposes it.

    p starts as `rank_b`, or counts B's singular values above `tol_b`. Unless `rank_b` fixes it, a
    new row of B with more than `tol_b` in B's null space raises it, at the cost of decomposing
    afresh; a smaller part is dropped. A downdate that would lower it is refused.
    """

    def __init__(
        self,
        A: ArrayLike,
        B: ArrayLike,
        tol: float | None = None,
        *,
        tol_b: float | None = None,
        rank_b: int | None = None,
        forgetting_b: float = 1.0,
        **options: Unpack[TrackerOptions],
    ) -> None:
        A, B = as_pair(A, B, min_rows=0)
        no_rows = np.zeros_like(B[:1])
        self._rank_b = ulliv(no_rows, B, tol_b=tol_b, rank_b=rank_b, compute_u=False).rank_b
        if self._rank_b == 0:
            raise InputError("B has rank 0. Give it a row, lower tol_b, or use ULVTracker.")
        self._tol_b = math.inf if rank_b is not None else tol_b
        super().__init__(A, B, tol, forgetting_b=forgetting_b, **options)
        self._a = self._a._replace(add=_add, remove=_remove)

    @property
    def rank_b(self) -> int:
        """B's rank p."""
        return self._rank_b

    def update_b(self, row: ArrayLike) -> None:
        """B ← [forgetting_b·B; row]."""
        new, f, window = self._as_row(row), self._f, self._b.window
        # B's null space is known only as well as its condition allows.
        tol_b = math.sqrt(epsilon(new)) * frobenius(new) if self._tol_b is None else self._tol_b
        if frobenius(f.V2h[self._rank_b :] @ new.conj()) <= tol_b:
            super().update_b(new)
            return
        A, B = a_root(f).dense(), b_root(f).dense()
        if window.keeps_u:
            A, B = self._left_factor(self._a) @ A, self._left_factor(self._b) @ B
        self._rank_b += 1
        self._decompose(A, np.vstack([window.forgetting * B, new]))
        window.add(new)

    def _decomposition(self, A: Array, B: Array, with_u: bool) -> ULLVResult:
        p = self._rank_b
        new = ulliv(pad_rows(A), B, self._tol, rank_b=p, compute_u=with_u, **self._options)
        if not new.L.diagonal().all():
            raise InputError(f"B's rank is below {p}. Lower rank_b.")
        return new


@compiled
def _add(f: Factors, k: int, w: Array, extra: Array) -> int:
    """The last rows take the part in B's null space. What that leaves is a ULV update."""
    p, row = len(f.Vh), np.conj(w)
    for j in range(len(w) - 1, p - 1, -1):
        c, s = givens(f.L[j, j], row[j])
        rotate(f.L[j, : j + 1], row[: j + 1], c, s)
        rotate(f.Uh[j], extra, c, s)
    return add_to_ulv(f, k, np.conj(row[:p]), extra)


@compiled
def _remove(f: Factors, k: int, part: Array, rho: Any, extra: Array) -> int:
    """A ULV downdate of the first block, and then a QR downdate of the last rows."""
    p, spill = len(f.Vh), np.zeros(len(part), part.dtype)
    gather_up(f, part[:p], np.intp(0))
    for j in range(len(part)):
        if j == 0 or j >= p:
            c, s = givens(np.conj(rho), -np.conj(part[j]))
            rho = np.conj(c) * rho - np.conj(s) * part[j]
            rotate(f.Uh[j], extra, c, s)
            rotate(f.L[j, : j + 1], spill[: j + 1], c, s)
    return min(k + 1, p)
