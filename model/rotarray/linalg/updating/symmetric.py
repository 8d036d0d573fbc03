"""The VSV decomposition of a Hermitian matrix under changes of rank one, in O(n²) each."""

import numpy as np
from numpy.typing import ArrayLike

from rotarray.linalg.dense import frobenius
from rotarray.linalg.rotations import adjoint, single_factors
from rotarray.linalg.updating.base import Revealing
from rotarray.linalg.updating.kernels import add_to_ulv, orthonormalise, remove_from_ulv
from rotarray.linalg.updating.refresh import Refresh
from rotarray.linalg.updating.window import as_forgetting
from rotarray.linalg.utv import ulv
from rotarray.linalg.vsv import VSVResult, as_hermitian
from rotarray.support.arguments import Array


class VSVTracker(Revealing):
    """A = V·S·Vᴴ for a Hermitian A, definite or not.

    As in `vsv`, V is that of A's own ULV decomposition, so no rotation is hyperbolic. A change
    along the unit vector u replaces the one row uᴴA, by ULV's update and then its downdate.

    Args:
        A: The first matrix, which fixes the order and the type. It may be zero.
        tol: The rank counts the eigenvalues above it in magnitude.
        rank: A fixed rank, instead of `tol`.
        forgetting: The factor β by which each update scales A.
        refinements: Refinement steps for each deflated row.
    """

    def __init__(
        self,
        A: ArrayLike,
        tol: float | None = None,
        *,
        rank: int | None = None,
        forgetting: float = 1.0,
        refinements: int = 0,
    ) -> None:
        self._start = as_hermitian(A)
        super().__init__(self._start, tol, rank, refinements)
        self._forgetting = as_forgetting(forgetting)
        self._refresh = Refresh(self._start[:0])
        self._decompose(self._start)

    def update(self, vector: ArrayLike) -> None:
        """A ← forgetting·A + x·xᴴ."""
        x = self._as_row(vector)
        self._f.L[...] *= self._forgetting
        self._change(x, 1)
        self._refresh.add(x)

    def downdate(self, vector: ArrayLike) -> None:
        """A ← A − x·xᴴ, for any x."""
        x = self._as_row(vector)
        self._change(x, -1)
        rest = self._refresh.remove(x) if self._forgetting == 1 else None
        if rest is not None:
            self._decompose(self._start + rest.T @ rest.conj())

    def result(self) -> VSVResult:
        """A copy of the decomposition as it stands. Forming S takes O(n³)."""
        f = self._f
        S = f.Vh @ adjoint(f.Uh) @ f.L
        return VSVResult(self._rank, adjoint(f.Vh), S / 2 + adjoint(S) / 2, self._tol)

    def _decompose(self, A: Array) -> None:
        new = ulv(A, self._tol, **self._options)
        self._rank, self._f = new.rank, single_factors(adjoint(new.U), new.L, adjoint(new.V))

    def _basis(self) -> Array:
        return self._f.Vh

    def _change(self, x: Array, sign: int) -> None:
        f, n, length = self._f, len(x), frobenius(x)
        if length >= np.finfo(x.dtype).tiny:
            u = x / length
            new_row = f.L.conj().T @ (f.Uh @ u) + sign * length * (f.Vh @ x)
            taller = f._replace(Uh=np.pad(f.Uh, ((0, 0), (0, 1))))
            extra = np.eye(1, n + 1, n, x.dtype)[0]
            k = add_to_ulv(taller, self._rank, new_row, extra)
            self._rank = remove_from_ulv(taller, k, taller.Uh[:, :n] @ u, extra[:n] @ u, extra)
            # The new row takes the place of the old.
            f.Uh[...] = taller.Uh[:, :n] + np.outer(taller.Uh[:, n], u.conj())
        self._settle()
        orthonormalise(f.Uh[self._column], f.Uh, self._column)
