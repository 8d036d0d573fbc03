"""The rank-revealing decomposition T = V·S·Vᴴ of a Toeplitz matrix, and its truncated solve."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from rotarray.linalg.bounds import SubspaceBounds
from rotarray.linalg.margin import RankDecision
from rotarray.linalg.toeplitz.inverse import ShiftedInverse, eigenpairs_near_zero, refined_solve
from rotarray.linalg.toeplitz.matrix import Toeplitz
from rotarray.linalg.vsv import VSVResult
from rotarray.support.arguments import Array, as_right_hand_side, as_tolerance

PANEL_ROWS = 64


class ToeplitzVSV(RankDecision):
    """T = V·S·Vᴴ, as `toeplitz_vsv` returns it. V and S are formed when first read."""

    rank: int
    """The number of eigenvalues of T above `tol` in magnitude."""
    tol: float

    def __init__(self, matrix: Toeplitz, tol: float) -> None:
        self._matrix = matrix
        self._inverse = ShiftedInverse(matrix)
        radius = min(tol / matrix.scale, 2 * matrix.norm)
        self._values, self._vectors = eigenpairs_near_zero(matrix, self._inverse, radius)
        self._deficiency = int(np.count_nonzero(np.abs(self._values) <= radius))
        self.rank = matrix.order - self._deficiency
        self.tol = tol

    def __repr__(self) -> str:
        return f"ToeplitzVSV(order={self._matrix.order}, rank={self.rank}, tol={self.tol:g})"

    def _revealing(self) -> Array:
        return self.S

    @property
    def first_row(self) -> Array:
        """The first row of T."""
        return (self._matrix.row * self._matrix.scale).astype(self._matrix.dtype)

    @property
    def small_eigenvalues(self) -> Array:
        """The n − rank eigenvalues within `tol`, by falling magnitude: the end of S's diagonal."""
        values: Array = self._values[: self._deficiency][::-1] * self._matrix.scale
        return values.astype(np.finfo(self._matrix.dtype).dtype)

    @property
    def null_space(self) -> Array:
        """The vectors of `small_eigenvalues`, n × (n − rank), without forming V."""
        return self._vectors[:, : self._deficiency][:, ::-1].astype(self._matrix.dtype)

    @cached_property
    def bounds(self) -> SubspaceBounds:
        """Those of any VSV decomposition. O(n³) on first use."""
        return VSVResult(self.rank, self.V, self.S).bounds

    @cached_property
    def V(self) -> Array:
        """Unitary, n × n. The last n − rank columns are the vectors of `small_eigenvalues`."""
        reflectors, weights = self._deflation
        unitary: Array = (reflectors @ -weights) @ reflectors.conj().T
        unitary.flat[:: len(unitary) + 1] += 1
        return unitary.astype(self._matrix.dtype, copy=False)

    @cached_property
    def S(self) -> Array:
        """Hermitian, n × n. Outside S[:rank, :rank] it is diagonal to rounding error."""
        matrix = self._matrix
        reflectors, weights = self._deflation
        # VᴴTV = T − Y·Zᴴ − Z·Yᴴ, an update of rank 2k.
        image = matrix.times(reflectors) @ weights
        partner = image - reflectors @ (weights.conj().T @ (reflectors.conj().T @ image)) / 2
        left, right = np.hstack([reflectors, partner]), np.hstack([partner, reflectors]).conj().T
        # Panels stay in the cache, and mirroring them makes S exactly Hermitian.
        dense = matrix.dense()
        middle = np.empty(dense.shape, matrix.dtype)
        for start in range(0, matrix.order, PANEL_ROWS):
            rows = slice(start, start + PANEL_ROWS)
            panel = (dense[rows, start:] - left[rows] @ right[:, start:]) * matrix.scale
            corner = panel[:, :PANEL_ROWS]
            corner[:] = corner / 2 + corner.conj().T / 2
            middle[rows, start:] = panel
            middle[start:, rows] = panel.conj().T
        return middle

    @cached_property
    def _deflation(self) -> tuple[Array, Array]:
        """Y and W of V = I − Y·W·Yᴴ: k reflections that take the small eigenvectors to the end."""
        count = self._deficiency
        noise = self._vectors[::-1, :count]
        if count == 0:
            return noise, noise[:0]
        geqrt = lapack.zgeqrt if np.iscomplexobj(noise) else lapack.dgeqrt
        packed, weights, _ = geqrt(count, noise)
        reflectors = np.tril(packed, -1) + np.eye(*noise.shape)
        return np.ascontiguousarray(reflectors[::-1]), np.triu(weights)

    def solve(self, b: ArrayLike) -> Array:
        """The truncated solution V_S·S̄⁻¹·V_Sᴴ·b, in O(n²) for each column of `b`.

        V_S is V[:, :rank] and S̄ is S[:rank, :rank]. `b` has shape (n,) or (n, signals).
        """
        matrix = self._matrix
        given = as_right_hand_side(b, matrix.order)
        columns = given.reshape(matrix.order, -1).astype(np.result_type(given, matrix.row))
        if np.iscomplexobj(columns) and not np.iscomplexobj(matrix.row):
            # Real and imaginary parts side by side spare a complex copy of the factor.
            solution = self._solve(np.ascontiguousarray(columns).view(float)).view(complex)
        else:
            solution = self._solve(columns)
        return solution.reshape(given.shape).astype(np.result_type(given, matrix.dtype))

    def _solve(self, columns: Array) -> Array:
        kept, values = self._vectors[:, self._deficiency :], self._values[self._deficiency :]
        solution = (kept / values) @ (kept.conj().T @ columns)
        if len(self._values) < self._matrix.order:
            solution += refined_solve(self._matrix, self._inverse, self._vectors, columns)
        return np.ascontiguousarray(solution / self._matrix.scale)


def toeplitz_vsv(first_row: ArrayLike, tol: float | None = None) -> ToeplitzVSV:
    """Reveal the rank of a Hermitian Toeplitz matrix (Luk and Qiao, section 5).

    T[i, j] = first_row[j − i] on and above the diagonal. Eigenvalues of magnitude at most `tol`
    count as zero; the default is n·ε·‖T‖. With k of them, the work is O(k·n²). T may be
    indefinite, and its leading blocks singular.
    """
    matrix = Toeplitz(first_row)
    if tol is None:
        tol = matrix.order * float(np.finfo(matrix.dtype).eps) * matrix.norm * matrix.scale
    return ToeplitzVSV(matrix, as_tolerance(tol))
