"""Estimates of a matrix's extreme singular values, with their vectors."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.linalg.condition import fill_start, smallest, solve_direction
from rotarray.linalg.dense import epsilon, frobenius, unit_of
from rotarray.linalg.rotations import adjoint
from rotarray.support.arguments import Array, as_count, as_matrix, check_choice

SMALLEST_METHODS = ("ccvl", "inverse")
LARGEST_METHODS = ("power", "lanczos")


class SingularEstimate(NamedTuple):
    """A singular value with its left and right unit vectors: A·v ≈ value·u."""

    value: float
    u: Array
    v: Array


def smallest_singular(
    T: ArrayLike, *, method: Literal["ccvl", "inverse"] = "ccvl", iterations: int = 3
) -> SingularEstimate:
    """Estimate σ_min of an upper or lower triangular matrix from above, in O(n²).

    Takes `iterations` steps of inverse iteration, from Cline, Conn and Van Loan's estimate
    ("ccvl") or from a fixed vector ("inverse").
    """
    L = as_matrix(T, "T")
    check_choice(method, "method", SMALLEST_METHODS)
    steps = as_count(iterations, "iterations", int(method == "inverse"))
    upper = bool(np.triu(L, 1).any())
    if L.shape[0] != L.shape[1] or (upper and np.tril(L, -1).any()):
        raise InputError("T must be square and triangular. Give the R of its QR factorisation.")
    unit = unit_of(L)
    L = (adjoint(L) if upper else L) / unit
    u, v = np.empty_like(L[0]), np.empty_like(L[0])
    value = unit * smallest(L, u, v, method == "ccvl", steps)
    v[:] = u
    solve_direction(L, v)
    return SingularEstimate(value, v, u) if upper else SingularEstimate(value, u, v)


def largest_singular(
    A: ArrayLike, *, method: Literal["power", "lanczos"] = "lanczos", iterations: int = 5
) -> SingularEstimate:
    """Estimate σ_max from below, by the power method or Lanczos bidiagonalisation."""
    matrix = as_matrix(A)
    check_choice(method, "method", LARGEST_METHODS)
    unit = unit_of(matrix)
    value, u, v = largest(matrix / unit, method, as_count(iterations, "iterations", 1))
    return SingularEstimate(unit * value, u, v)


def largest(A: Array, method: str, steps: int, *, resume: bool = False) -> SingularEstimate:
    """The largest singular triplet of a scaled matrix; `resume` starts from its first row."""
    u = np.zeros(len(A), A.dtype)
    if resume:
        u[0] = 1
    else:
        fill_start(u)
    if not (u.conj() @ A).any():
        u[:] = 0
        u[np.abs(A).max(axis=1).argmax()] = 1
    # A Ritz vector keeps more of the small singular vectors than a power iterate does, and those
    # make the off-diagonal block. So Lanczos also ends with a power step.
    u = _power(A, u, steps) if method == "power" else _power(A, _lanczos(A, u, steps - 1), 1)
    value, v = _normalised((u.conj() @ A).conj())
    return SingularEstimate(value, u, v)


def _normalised(x: Array) -> tuple[float, Array]:
    """The length and the direction; e₁ stands in for the direction of a vanishing vector."""
    length = frobenius(x)
    if length < np.finfo(x.dtype).tiny:
        return length, np.eye(1, len(x), dtype=x.dtype)[0]
    return length, x / length


def _power(A: Array, u: Array, steps: int) -> Array:
    for _ in range(steps):
        _, v = _normalised((u.conj() @ A).conj())
        _, u = _normalised(A @ v)
    return u


def _lanczos(A: Array, u: Array, steps: int) -> Array:
    """The best left vector in the Krylov space that as many power steps pass through.

    Golub–Kahan bidiagonalisation with full reorthogonalisation: AᴴU = V·B.
    """
    most = min(steps + 1, len(A), A.shape[1] + 1)
    U, V = np.zeros((most, len(A)), A.dtype), np.zeros((most, A.shape[1]), A.dtype)
    B = np.zeros((most, most))
    U[0] = u
    for j in range(most):
        B[j, j] = _extend(V, j, (U[j].conj() @ A).conj())
        if j + 1 < most:
            B[j, j + 1] = _extend(U, j + 1, A @ V[j])
    weights = np.linalg.svd(B)[2][0]
    return _normalised(weights.astype(A.dtype) @ U)[1]


def _extend(basis: Array, j: int, x: Array) -> float:
    """Make x row j of an orthonormal basis, and return its length beyond the earlier rows."""
    before = frobenius(x)
    for _ in range(2):
        x = x - (basis[:j].conj() @ x) @ basis[:j]
    length, direction = _normalised(x)
    if length <= 4 * epsilon(x) * before:
        return 0.0
    basis[j] = direction
    return length
