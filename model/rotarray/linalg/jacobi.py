"""The SVD by two-sided Jacobi steps on a triangular factor, in plain NumPy.

This is Kogbetliantz's method, and its updating by Moonen, Van Dooren and Vandewalle. With the
snapshots as the columns of X, it keeps XXᴴ = Q R Rᴴ Qᴴ, with Q unitary and R lower triangular.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from rotarray.errors import InputError
from rotarray.support.arguments import (
    Array,
    as_count,
    as_matrix,
    as_row,
    as_tolerance,
    working_type,
)


class JacobiResult(NamedTuple):
    values: Array
    """The singular values, descending."""
    basis: Array
    """The left singular vectors, in that order."""


def jacobi_svd(X: ArrayLike, sweeps: int = 6) -> JacobiResult:
    """The singular values and left vectors of X, channels × snapshots, after `sweeps` sweeps.

    Four sweeps reach 0.1 dB at up to 16 channels, and each further one about doubles the digits.
    """
    snapshots = as_matrix(X, "X")
    m, sweeps = len(snapshots), as_count(sweeps, "sweeps", 1)
    R = _triangle(np.hstack([snapshots, np.zeros((m, m), snapshots.dtype)]))
    Q = np.eye(m, dtype=R.dtype)
    for number in range(math.ceil(sweeps * m / 2)):
        _jacobi_pass(Q, R, sorts=2 * number < m)
    return _sorted(Q, R)


class SVDTracker:
    """The SVD of an exponential window, kept near diagonal by `passes` passes a snapshot."""

    def __init__(
        self,
        channels: int,
        forgetting: float,
        *,
        passes: int = 2,
        dtype: DTypeLike = np.complex128,
    ) -> None:
        m = as_count(channels, "channels", 1)
        self.forgetting = as_tolerance(forgetting, "forgetting")
        if not 0 < self.forgetting <= 1:
            raise InputError(f"forgetting must be above 0 and at most 1, not {forgetting!r}.")
        self.passes = as_count(passes, "passes", 1)
        self.Q: Array = np.eye(m, dtype=working_type(dtype, "dtype"))
        self.R: Array = np.zeros_like(self.Q)

    @property
    def values(self) -> Array:
        """The estimates of the singular values, descending."""
        return _sorted(self.Q, self.R).values

    @property
    def basis(self) -> Array:
        """The columns of Q, in the order of `values`."""
        return _sorted(self.Q, self.R).basis

    def update(self, snapshot: ArrayLike) -> None:
        """X ← [forgetting·X, snapshot]."""
        x = as_row(snapshot, len(self.Q), self.Q.dtype)
        self.R = _triangle(np.column_stack([self.forgetting * self.R, self.Q.conj().T @ x]))
        for _ in range(self.passes):
            _jacobi_pass(self.Q, self.R, sorts=False)
        # A Newton step towards the nearest unitary matrix keeps Q from drifting.
        self.Q = (3 * self.Q - self.Q @ (self.Q.conj().T @ self.Q)) / 2


def _triangle(wide: Array) -> Array:
    """A lower triangular matrix with the same Gram matrix of rows."""
    return np.ascontiguousarray(np.linalg.qr(wide.conj().T).R.conj().T)


def _jacobi_pass(Q: Array, R: Array, *, sorts: bool) -> None:
    """Diagonalise the even 2 × 2 blocks and then the odd; each changes places, or is sorted."""
    for k in (*range(0, len(R) - 1, 2), *range(1, len(R) - 1, 2)):
        pair = slice(k, k + 2)
        U, _, Vh = np.linalg.svd(R[pair, pair])
        if sorts or abs(R[k, k]) >= math.hypot(*np.abs(R[k + 1, pair])):
            U, Vh = U[:, ::-1], Vh[::-1]
        Q[:, pair] = Q[:, pair] @ U
        R[pair] = U.conj().T @ R[pair]
        R[:, pair] = R[:, pair] @ Vh.conj().T
        R[k, k + 1] = 0


def _sorted(Q: Array, R: Array) -> JacobiResult:
    values = np.abs(np.diagonal(R))
    order = np.argsort(-values, kind="stable")
    return JacobiResult(values[order], Q[:, order])
