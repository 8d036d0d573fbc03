"""Rank-revealing QR factorisations: Chan and Foster's for high rank, Chan and Hansen's for low."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rotarray.linalg.bounds import SubspaceBounds, leading_minimum, residual_bounds, rounding_bounds
from rotarray.linalg.condition import smallest
from rotarray.linalg.dense import (
    complement,
    frobenius,
    lq,
    pad_rows,
    qr,
    solve_triangle,
    spectral_norm,
    stopping_rule,
    unit_of,
)
from rotarray.linalg.estimators import largest
from rotarray.linalg.margin import RankDecision, stated
from rotarray.linalg.rotations import Factors, adjoint, gather_down, gather_up, single_factors
from rotarray.linalg.utv import ulv
from rotarray.support.arguments import Array, as_count, as_matrix, as_right_hand_side, check_choice


@dataclass(frozen=True, eq=False)
class RRQRResult(RankDecision):
    """A[:, permutation] = Q·R, with R upper triangular and small below its first `rank` rows.

    The columns of W are the singular vector estimates that chose the pivots. They roughly span the
    null space for the high-rank method, and the row space for the low-rank one.
    """

    rank: int
    Q: Array
    R: Array
    permutation: Array
    W: Array
    tol: float | None = None

    def _revealing(self) -> Array:
        return self.R

    @cached_property
    def bounds(self) -> SubspaceBounds:
        """sin θ ≤ ‖R₂₂‖/σ_min(R₁₁), for Q[:, :rank] and `null_space`. O(n³) on first use."""
        R, k = self.R, self.rank
        if k == 0:
            return rounding_bounds(R)
        return residual_bounds(R, spectral_norm(R[k:, k:]), leading_minimum(R, k))

    @property
    def null_space(self) -> Array:
        """An orthonormal basis of the null space of the truncated matrix, n × (n − rank)."""
        return complement(adjoint(self._leading_rows()))

    def solve(self, b: ArrayLike) -> Array:
        """The truncated least-squares solution Π·[R₁₁ R₁₂]⁺·Q₁ᴴ·b."""
        projected = self.Q[:, : self.rank].conj().T @ as_right_hand_side(b, len(self.Q))
        L, Z = lq(self._leading_rows())
        x: Array = Z @ solve_triangle(L, projected, lower=True)
        return x

    def _leading_rows(self) -> Array:
        return self.R[: self.rank, np.argsort(self.permutation)]


def rrqr(
    A: ArrayLike,
    tol: float | None = None,
    *,
    rank: int | None = None,
    method: Literal["high-rank", "low-rank"] = "high-rank",
    iterations: int = 4,
) -> RRQRResult:
    """A QR factorisation whose column order reveals the rank (UTV Tools, section 2.3).

    `tol` and `rank` are those of `ulv`, which also decides the rank: pivoting alone would need a
    gap of √(k(n − k)) on each side of `tol`. Without that gap, R's last rows may exceed `tol`.
    `iterations` are the estimator's steps for each pivot.
    """
    matrix = as_matrix(A)
    check_choice(method, "method", ("high-rank", "low-rank"))
    steps = as_count(iterations, "iterations", 1)
    tol, found = stopping_rule(matrix, tol, rank)
    unit, n = unit_of(matrix), matrix.shape[1]
    # Rᴴ is a lower triangle whose rows are only ever exchanged, so its Uᴴ records the pivots.
    _, R = qr(pad_rows(matrix) / unit, with_q=False)
    f = single_factors(np.eye(n, dtype=R.dtype), adjoint(R), np.empty((n, 0), R.dtype))
    if rank is None:
        found = min(
            ulv(R, min(tol / unit, 2 * frobenius(R)), compute_u=False, method=method).rank,
            *matrix.shape,
        )
    pivot = _pivot_to_back if method == "high-rank" else _pivot_to_front
    vectors = pivot(f, found, steps)
    permutation = np.abs(f.Uh).argmax(axis=1)
    W = np.array(vectors, R.dtype).reshape(-1, n).T
    return RRQRResult(found, *qr(matrix[:, permutation]), permutation, W, stated(tol))


def _pivot_to_back(f: Factors, rank: int, steps: int) -> list[Array]:
    """Move last the column that weighs most in the smallest right singular vector."""
    vectors: list[Array] = []
    for k in range(len(f.L), rank, -1):
        w, work = np.empty((2, k), f.L.dtype)
        smallest(f.L, w, work, True, steps)
        vectors.append(w @ f.Uh[:k].conj())
        gather_down(f, _heaviest(w))
    return vectors


def _pivot_to_front(f: Factors, rank: int, steps: int) -> list[Array]:
    """Move first the column that weighs most in the largest right singular vector."""
    vectors: list[Array] = []
    for k in range(rank):
        w = largest(f.L[k:, k:], "lanczos", steps).u
        vectors.append(w @ f.Uh[k:].conj())
        gather_up(f, np.concatenate([np.zeros(k, w.dtype), _heaviest(w)]), k)
    return vectors


def _heaviest(w: Array) -> Array:
    """The coordinate vector of w's largest entry; gathering it takes only exchanges."""
    return np.eye(1, len(w), int(np.abs(w).argmax()), w.dtype).ravel()
