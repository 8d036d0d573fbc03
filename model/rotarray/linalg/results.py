"""The results of the ULV and URV decompositions."""

from dataclasses import dataclass
from functools import cached_property

from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.linalg.bounds import SubspaceBounds, ulv_bounds
from rotarray.linalg.dense import complement, lq, qr, solve_triangle
from rotarray.linalg.margin import RankDecision
from rotarray.linalg.rotations import adjoint
from rotarray.support.arguments import Array, as_count, as_right_hand_side


@dataclass(frozen=True, eq=False)
class ULVResult(RankDecision):
    """A = U·L·Vᴴ, with L lower triangular and small below its first `rank` rows.

    U has no rows when it was not asked for.
    """

    rank: int
    U: Array
    L: Array
    V: Array
    tol: float | None = None

    def _revealing(self) -> Array:
        return self.L

    @cached_property
    def bounds(self) -> SubspaceBounds:
        """How far U[:, :rank] and `null_space` can be from the SVD's. O(n³) on first use."""
        return ulv_bounds(self.L, self.rank)

    @property
    def null_space(self) -> Array:
        """An orthonormal basis of the numerical null space, n × (n − rank)."""
        return _null_space(self.V, self.rank)

    def solve(self, b: ArrayLike) -> Array:
        """The truncated least-squares solution V_k·L_k⁻¹·U_kᴴ·b."""
        return _truncated_solve(self.U, self.L, self.V, self.rank, b, lower=True)

    def refine(self, steps: int = 1) -> "ULVResult":
        """Block QR steps; each shrinks the off-diagonal block by about (σ_{k+1}/σ_k)²."""
        return ULVResult(self.rank, *_block_qr(self.U, self.L, self.V, steps), self.tol)


@dataclass(frozen=True, eq=False)
class URVResult(RankDecision):
    """A = U·R·Vᴴ, with R upper triangular and small beyond its first `rank` columns.

    U has no rows when it was not asked for.
    """

    rank: int
    U: Array
    R: Array
    V: Array
    tol: float | None = None

    def _revealing(self) -> Array:
        return self.R

    @cached_property
    def bounds(self) -> SubspaceBounds:
        """How far U[:, :rank] and `null_space` can be from the SVD's. O(n³) on first use."""
        return ulv_bounds(self.R.T, self.rank).transposed()

    @property
    def null_space(self) -> Array:
        """An orthonormal basis of the numerical null space, n × (n − rank)."""
        return _null_space(self.V, self.rank)

    def solve(self, b: ArrayLike) -> Array:
        """The truncated least-squares solution V_k·R_k⁻¹·U_kᴴ·b."""
        return _truncated_solve(self.U, self.R, self.V, self.rank, b, lower=False)

    def refine(self, steps: int = 1) -> "URVResult":
        """Block QR steps; each shrinks the off-diagonal block by about (σ_{k+1}/σ_k)²."""
        V, L, U = _block_qr(self.V, adjoint(self.R), self.U, steps)
        return URVResult(self.rank, U, adjoint(L), V, self.tol)


def _null_space(V: Array, k: int) -> Array:
    return V[:, k:].copy() if V.shape[0] == V.shape[1] else complement(V[:, :k])


def _truncated_solve(U: Array, T: Array, V: Array, k: int, b: ArrayLike, *, lower: bool) -> Array:
    if len(U) == 0:
        raise InputError(
            "solving needs U, which was not kept. Leave compute_u on, "
            "or give a tracker downdating='gram-schmidt'."
        )
    projected = U[:, :k].conj().T @ as_right_hand_side(b, len(U))
    x: Array = V[:, :k] @ solve_triangle(T[:k, :k], projected, lower=lower)
    return x


def _block_qr(U: Array, L: Array, V: Array, steps: int) -> tuple[Array, Array, Array]:
    for _ in range(as_count(steps, "steps")):
        left, R = qr(L)
        L, right = lq(R)
        U, V = U @ left, V @ right
    return U, L, V
