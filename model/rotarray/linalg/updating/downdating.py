"""Three ways to find what a downdate needs: the leaving row's part of U (UTV Tools, 4.2).

With M = U·T·Vᴴ and the row at index i, that is p = Uᴴ·e_i and rho = √(1 − ‖p‖²).
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.linalg

from rotarray.errors import InputError
from rotarray.linalg.dense import epsilon, frobenius, unit_of
from rotarray.linalg.updating.kernels import orthonormalise
from rotarray.support.arguments import Array


class Expansion(NamedTuple):
    """`extra` is the adjoint of U's new column, and is empty when U is not kept."""

    p: Array
    rho: complex
    extra: Array


class Root(NamedTuple):
    """The matrix T·Vᴴ, where T is a product of triangles: (triangle, is it lower)."""

    triangles: tuple[tuple[Array, bool], ...]
    Vh: Array

    def dense(self) -> Array:
        """The product."""
        product: Array = np.linalg.multi_dot([*(T for T, _ in self.triangles), self.Vh])
        return product

    def solve(self, p: Array) -> Array:
        """V·T⁻¹·p."""
        for T, lower in self.triangles:
            p = _substitute(T, p, lower)
        x: Array = (p.conj() @ self.Vh).conj()
        return x

    def solve_adjoint(self, x: Array) -> Array:
        """T⁻ᴴ·Vᴴ·x."""
        p = (self.Vh @ x).conj()
        for T, lower in reversed(self.triangles):
            p = _substitute(T.T, p, not lower)
        result: Array = p.conj()
        return result


def gram_schmidt(Uh: Array, index: int) -> Expansion:
    """Orthogonalise e_index against U; twice is enough. If it is in U's range, any vector does."""
    extra = _beyond(Uh, index)
    if extra is None:
        extra = _beyond(Uh, int(np.linalg.norm(Uh, axis=0).argmin()))
    assert extra is not None, "U has more rows than columns, so its shortest row is not a unit"
    return Expansion(Uh[:, index].copy(), extra[index], extra)


def linpack(root: Root, row: Array) -> Expansion | None:
    """Solve for p. None if T is too near singular for that, or the row was never there."""
    with np.errstate(all="ignore"):
        p = root.solve_adjoint(row.conj())
    length = frobenius(p)
    if not length <= 1 + 4 * epsilon(p):
        return None
    return Expansion(p, math.sqrt(max(0.0, 1 - length * length)), p[:0])


def corrected_seminormal(root: Root, rows: Array) -> Expansion | None:
    """Refine p against the rows themselves, and take rho from the residual, without cancellation.

    The first row leaves. None if T is too near singular, or no longer matches the rows.
    """
    with np.errstate(all="ignore"):
        p = root.solve_adjoint(rows[0].conj())
        residual = -(rows @ root.solve(p))
        residual[0] += 1
        correction = root.solve_adjoint((residual.conj() @ rows).conj())
        if not frobenius(correction) <= math.sqrt(epsilon(p)):
            return None
    residual -= rows @ root.solve(correction)
    return Expansion(p + correction, frobenius(residual), p[:0])


def nearest_root(root: Root, row: Array, history: float) -> Array:
    """A square matrix whose Gram matrix is the semidefinite one nearest to the downdated one.

    The last resort without U or the rows. `history` is the norm of all the rows ever added, to
    which rounding errors are relative.
    """
    stacked = np.vstack([root.dense(), row])
    unit = unit_of(stacked)
    M, row = stacked[:-1] / unit, stacked[-1] / unit
    values, vectors = np.linalg.eigh(M.conj().T @ M - np.outer(row.conj(), row))
    if unit * math.sqrt(max(0.0, -values[0])) > epsilon(M) ** 0.25 * history:
        raise InputError("that row is not in the matrix. Give it with its present weight.")
    nearest: Array = (vectors * (unit * np.sqrt(values.clip(0)))).conj().T
    return nearest


def _beyond(Uh: Array, index: int) -> Array | None:
    x = np.zeros(Uh.shape[1], Uh.dtype)
    x[index] = 1
    for _ in range(2):
        if orthonormalise(x, Uh, -1) > 1 / math.sqrt(2):
            return x
    return None


def _substitute(T: Array, b: Array, lower: bool) -> Array:
    """T⁻¹b by BLAS, which gives infinities for a singular T and raises nothing."""
    (solve,) = scipy.linalg.get_blas_funcs(("trsv",), (T,))
    x: Array = solve(T, b, lower=lower)
    return x
