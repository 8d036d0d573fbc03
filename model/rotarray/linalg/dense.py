"""Small dense building blocks on LAPACK."""

import math

import numpy as np
import scipy.linalg

from rotarray.errors import InputError
from rotarray.linalg.rotations import adjoint
from rotarray.support.arguments import Array, as_count, as_tolerance


def epsilon(A: Array) -> float:
    """The rounding unit of A's type."""
    return float(np.finfo(A.dtype).eps)


def frobenius(A: Array) -> float:
    """‖A‖_F, free of overflow and underflow."""
    return float(scipy.linalg.norm(A.ravel(), check_finite=False))


def singular_values(A: Array) -> Array:
    """The singular values, in double precision whatever A's."""
    return np.linalg.svd(A.astype(np.result_type(A, float)), compute_uv=False)


def spectral_norm(A: Array) -> float:
    """‖A‖₂, which is 0 for an empty block."""
    return float(singular_values(A).max(initial=0))


def unit_of(A: Array) -> float:
    """A power of two near A's largest entry. Dividing by it is exact."""
    limit = np.finfo(A.dtype).maxexp - 2
    return 2.0 ** min(max(math.frexp(float(np.abs(A).max(initial=0)))[1], -limit), limit)


def rounding_level(A: Array) -> float:
    """The size below which a singular value of A cannot be told from zero."""
    return max(*A.shape, 8) * epsilon(A) * frobenius(A)


def stopping_rule(A: Array, tol: float | None, rank: int | None) -> tuple[float, int]:
    """The tolerance and the lowest rank. A fixed rank comes with an infinite tolerance."""
    if rank is None:
        return rounding_level(A) if tol is None else as_tolerance(tol), 0
    if tol is not None:
        raise InputError("tol and rank are both given. Give one: each decides the rank.")
    return math.inf, as_count(rank, "rank", 0, min(A.shape))


def qr(A: Array, with_q: bool = True) -> tuple[Array, Array]:
    """The economic A = Q·R. Without Q, its place is taken by a matrix with no rows."""
    if with_q:
        return scipy.linalg.qr(A, mode="economic", check_finite=False)
    R = scipy.linalg.qr(A, mode="r", check_finite=False)[0][: min(A.shape)]
    return np.empty((0, len(R)), A.dtype), R


def ql(A: Array, with_q: bool = True) -> tuple[Array, Array]:
    """A = Q·L, for A with no more columns than rows."""
    Q, R = qr(A[:, ::-1], with_q)
    return np.ascontiguousarray(Q[:, ::-1]), np.ascontiguousarray(R[::-1, ::-1])


def lq(A: Array) -> tuple[Array, Array]:
    """L and Q with A = L·Qᴴ."""
    Q, R = qr(A.conj().T)
    return adjoint(R), Q


def solve_triangle(T: Array, b: Array, *, lower: bool) -> Array:
    """T⁻¹b, with a clear error for a singular T."""
    if not T.diagonal().all():
        raise InputError("the leading block is singular. Ask for a lower rank, or give a tol.")
    return scipy.linalg.solve_triangular(T, b, lower=lower, check_finite=False)


def divide_by_lower(A: Array, L: Array) -> Array:
    """A·L⁻¹."""
    return solve_triangle(L.T, A.T, lower=False).T


def pad_rows(A: Array) -> Array:
    """A under as many zero rows as make it square, if it is wide."""
    rows, columns = A.shape
    return A if rows >= columns else np.vstack([np.zeros((columns - rows, columns), A.dtype), A])


def complement(basis: Array) -> Array:
    """An orthonormal basis of what is orthogonal to these independent columns."""
    Q: Array = np.linalg.qr(basis, mode="complete")[0]
    return Q[:, basis.shape[1] :]
