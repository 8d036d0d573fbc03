"""Decompositions of a pair of matrices with equally many columns: GSVD, ULLV and ULLIV.

A wide matrix is decomposed as if under enough zero rows to be square, so the middle factors are
always square, and its U has orthonormal rows instead of orthonormal columns.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.linalg.bounds import SubspaceBounds, ulv_bounds
from rotarray.linalg.cosine_sine import cosine_sine
from rotarray.linalg.dense import (
    divide_by_lower,
    lq,
    pad_rows,
    ql,
    qr,
    rounding_level,
    stopping_rule,
    unit_of,
)
from rotarray.linalg.estimators import smallest_singular
from rotarray.linalg.margin import RankDecision
from rotarray.linalg.utv import Options, ulv
from rotarray.support.arguments import Array, as_count, as_matrix, as_tolerance


@dataclass(frozen=True, eq=False)
class GSVDResult:
    """A = U_A·diag(c)·Xᴴ and B = U_B·diag(s)·Xᴴ, with c² + s² = 1 and c/s falling."""

    U_A: Array
    U_B: Array
    X: Array
    c: Array
    s: Array

    @property
    def values(self) -> Array:
        """The generalised singular values c/s; huge or infinite in B's null space."""
        with np.errstate(divide="ignore", over="ignore"):
            values: Array = self.c / self.s
        return values


@dataclass(frozen=True, eq=False)
class ULLVResult(RankDecision):
    """A = U_A·L_A·diag(L, I)·Vᴴ and B = U_B·[L 0]·Vᴴ, with L_A and L lower triangular.

    L is p × p, where p is B's rank: all n columns for `ullv`, whose I is empty. `rank` is revealed
    in the leading p × p block of L_A. U_A and U_B have no rows when they were not asked for.
    """

    rank: int
    U_A: Array
    U_B: Array
    L_A: Array
    L: Array
    V: Array
    tol: float | None = None

    def _revealing(self) -> Array:
        return self.L_A[: self.rank_b, : self.rank_b]

    @property
    def rank_b(self) -> int:
        """B's rank p."""
        return len(self.L)

    @cached_property
    def bounds(self) -> SubspaceBounds:
        """Theorem 1 for the quotient: `range` is about U_A, and `null_space` about U_B."""
        return ulv_bounds(self.L_A[: self.rank_b, : self.rank_b], self.rank)


def gsvd(A: ArrayLike, B: ArrayLike) -> GSVDResult:
    """The generalised SVD, by the CS decomposition. Either matrix may be rank-deficient.

    X is n × r, where r is the rank of A and B stacked: square and nonsingular unless they share a
    null vector. With B of full column rank, c/s are the singular values of A·B⁺.
    """
    A, B = as_pair(A, B)
    n = A.shape[1]
    unit_a, unit_b = unit_of(A), unit_of(B)  # Balanced, so each has its own small backward error.
    Q_A, R_A = qr(pad_rows(A) / unit_a)
    Q_B, R_B = qr(pad_rows(B) / unit_b)
    Q, values, Zh = np.linalg.svd(np.vstack([R_A, R_B]), full_matrices=False)
    r = int((values > rounding_level(R_A) + rounding_level(R_B)).sum())
    if r == 0:
        return GSVDResult(A[:, :0], B[:, :0], Zh[:, :0], values[:0], values[:0])
    U_A, U_B, angles, Wh = cosine_sine(Q[:n, :r], Q[n:, :r])
    order = np.argsort(angles)
    angles = angles[order].astype(float).clip(0, np.pi / 2)
    # An angle cannot hold π/2 exactly, and a zero matrix has no unit to keep that error small.
    c, s = unit_a * np.cos(angles) * A.any(), unit_b * np.sin(angles) * B.any()
    lengths = np.hypot(c, s)
    X = ((Wh[order] * values[:r]) @ Zh[:r]).conj().T * lengths
    return GSVDResult(
        U_A=Q_A[-len(A) :] @ U_A[:, order],
        U_B=Q_B[-len(B) :] @ U_B[:, order],
        X=X.astype(A.dtype),
        c=(c / lengths).astype(values.dtype),
        s=(s / lengths).astype(values.dtype),
    )


def ullv(
    A: ArrayLike,
    B: ArrayLike,
    tol: float | None = None,
    *,
    compute_u: bool = True,
    **options: Unpack[Options],
) -> ULLVResult:
    """A = U_A·L_A·L·Vᴴ and B = U_B·L·Vᴴ, for B of full column rank (UTV Tools, section 5).

    U_A·L_A·U_Bᴴ is a rank-revealing ULV decomposition of A·B⁺, to which `tol` and the options of
    `ulv` apply.
    """
    A, B = as_pair(A, B)
    U_B, L = ql(pad_rows(B), compute_u)
    if smallest_singular(L).value <= rounding_level(L):
        raise InputError("B does not have full column rank. Use ulliv or gsvd.")
    return _reveal_quotient(A, U_B, L, np.eye(len(L), dtype=L.dtype), tol, compute_u, options)


def ulliv(
    A: ArrayLike,
    B: ArrayLike,
    tol: float | None = None,
    *,
    tol_b: float | None = None,
    rank_b: int | None = None,
    compute_u: bool = True,
    **options: Unpack[Options],
) -> ULLVResult:
    """The ULLV decomposition for a B of any rank p (Hansen and Jensen, equation 64).

    p is `rank_b`, or counts B's singular values above `tol_b`, by default its rounding level; the
    rest of B is dropped. The last n − p columns of V span B's null space. `rank` counts the finite
    generalised singular values above `tol`, provided A has full rank on that null space.
    """
    A, B = as_pair(A, B)
    if tol_b is not None and rank_b is not None:
        raise InputError("tol_b and rank_b are both given. Give one: each decides B's rank.")
    split = ulv(
        pad_rows(B),
        None if tol_b is None else as_tolerance(tol_b, "tol_b"),
        rank=None if rank_b is None else as_count(rank_b, "rank_b", 0, min(B.shape)),
        compute_u=False,
    )
    U_B, L = ql(B @ split.V[:, : split.rank], compute_u)
    return _reveal_quotient(A, U_B, L, split.V, tol, compute_u, options)


def as_pair(A: ArrayLike, B: ArrayLike, *, min_rows: int = 1) -> tuple[Array, Array]:
    """Two matrices of one type and width; `min_rows` applies to A."""
    first, second = as_matrix(A, "A", min_rows=min_rows), as_matrix(B, "B")
    if first.shape[1] != second.shape[1]:
        raise InputError(
            f"A has {first.shape[1]} columns and B has {second.shape[1]}: they must be equal."
        )
    dtype = np.result_type(first, second)
    return first.astype(dtype, copy=False), second.astype(dtype, copy=False)


def _reveal_quotient(
    A: Array, U_B: Array, L: Array, V: Array, tol: float | None, with_u: bool, options: Options
) -> ULLVResult:
    """Finish the decomposition, given B = U_B·[L 0]·Vᴴ."""
    p = len(L)
    Z = pad_rows(A) @ V
    Z[:, :p] = divide_by_lower(Z[:, :p], L)
    if not np.isfinite(Z).all():
        raise InputError(f"A·B⁺ overflows {A.dtype}. Scale A or B.")
    U_A, L_A = ql(Z, with_u)
    U_A = U_A[-len(A) :]
    if p == 0:
        stopping_rule(L, tol, options.get("rank"))
        return ULLVResult(0, U_A, U_B, L_A, L, V)
    if tol is None and options.get("rank") is None:
        tol = rounding_level(Z[:, :p])
    quotient = ulv(L_A[:p, :p], tol, compute_u=with_u, **options)
    if options.get("method") == "low-rank-cold":
        quotient = quotient.refine()  # Makes the block triangle a triangle.
    L_A[:p, :p], L_A[p:, :p] = quotient.L, L_A[p:, :p] @ quotient.V
    if with_u:
        U_A[:, :p] = U_A[:, :p] @ quotient.U
    L, turn = lq(quotient.V.conj().T @ L)
    V = np.hstack([V[:, :p] @ turn, V[:, p:]])
    return ULLVResult(quotient.rank, U_A, U_B @ quotient.V, L_A, L, V, quotient.tol)
