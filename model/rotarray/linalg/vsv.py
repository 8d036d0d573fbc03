"""The symmetric rank-revealing VSV decomposition of a dense Hermitian matrix."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack, cast

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.linalg.bounds import SubspaceBounds, leading_minimum, residual_bounds, rounding_bounds
from rotarray.linalg.dense import frobenius, rounding_level, spectral_norm, stopping_rule
from rotarray.linalg.margin import RankDecision, stated
from rotarray.linalg.utv import Options, ulv
from rotarray.support.arguments import Array, as_matrix, as_right_hand_side


@dataclass(frozen=True, eq=False)
class VSVResult(RankDecision):
    """A = V·S·Vᴴ, with V unitary and the Hermitian S small outside its leading `rank` block."""

    rank: int
    V: Array
    S: Array
    tol: float | None = None

    def _revealing(self) -> Array:
        return self.S

    @cached_property
    def bounds(self) -> SubspaceBounds:
        """Davis and Kahan's sin θ ≤ ‖S₁₂‖/(σ_min(S₁₁) − ‖S₂₂‖). O(n³) on first use."""
        S, k = self.S, self.rank
        if k == 0:
            return rounding_bounds(S)
        gap = leading_minimum(S, k) - spectral_norm(S[k:, k:])
        return residual_bounds(S, spectral_norm(S[:k, k:]), gap)

    @property
    def null_space(self) -> Array:
        """An orthonormal basis of the numerical null space, n × (n − rank)."""
        return self.V[:, self.rank :].copy()

    def solve(self, b: ArrayLike) -> Array:
        """The truncated solution V_k·S₁₁⁻¹·V_kᴴ·b."""
        k, V = self.rank, self.V[:, : self.rank]
        try:
            x: Array = V @ np.linalg.solve(
                self.S[:k, :k], V.conj().T @ as_right_hand_side(b, len(V))
            )
        except np.linalg.LinAlgError as error:
            raise InputError("S₁₁ is singular. Ask for a lower rank, or give a tol.") from error
        return x


def vsv(
    A: ArrayLike, tol: float | None = None, *, definite: bool = False, **options: Unpack[Options]
) -> VSVResult:
    """A = V·S·Vᴴ for a Hermitian A; the rank counts the eigenvalues above `tol` in magnitude.

    With `definite`, A must be positive semidefinite: A = CᴴC by pivoted Cholesky, C = U·L·Vᴴ, and
    S = LᴴL. Otherwise V is that of A's own ULV decomposition, so that no hyperbolic rotation is
    needed and nothing can grow. The other options are those of `ulv`.
    """
    matrix = as_hermitian(A)
    if definite:
        tol, _ = stopping_rule(matrix, tol, options.get("rank"))
        tol = stated(tol)
        root_tol = None if tol is None else math.sqrt(tol)
        result = ulv(_semidefinite_root(matrix), root_tol, compute_u=False, **options)
        S = result.L.conj().T @ result.L
    else:
        result = ulv(matrix, tol, compute_u=False, **options)
        S, tol = result.V.conj().T @ matrix @ result.V, result.tol
    return VSVResult(result.rank, result.V, S / 2 + S.conj().T / 2, tol)


def as_hermitian(A: ArrayLike) -> Array:
    """A matrix that is Hermitian to within rounding errors."""
    matrix = as_matrix(A)
    is_square = matrix.shape[0] == matrix.shape[1]
    if not is_square or frobenius(matrix - matrix.conj().T) > 8 * rounding_level(matrix):
        raise InputError("A must be real symmetric or complex Hermitian. Use ulv for any other.")
    return matrix


def _semidefinite_root(A: Array) -> Array:
    """A square C with CᴴC = A."""
    pivoted_cholesky = cast(Callable[..., Any], scipy.linalg.get_lapack_funcs("pstrf", (A,)))
    R, pivots, rank, _ = pivoted_cholesky(A)
    C = np.zeros_like(A)
    C[:rank, pivots - 1] = np.triu(R[:rank])
    if not frobenius(C.conj().T @ C - A) <= 8 * rounding_level(A):
        raise InputError("A is not positive semidefinite. Leave out definite=True.")
    return C
