"""The signed URV decomposition, in plain NumPy.

Names and step letters are those of section IV of Zhou and van der Veen's paper on SURV.
With the snapshots as the columns of X, the decomposition is

    γ²I − XXᴴ = Q R J Rᴴ Qᴴ,   J = diag(+1 … +1, −1 … −1),

with Q unitary and R lower triangular. J has one −1 for each singular value of X above γ.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from rotarray.support.arguments import (
    Array,
    as_count,
    as_matrix,
    as_row,
    as_tolerance,
    working_type,
)


class SURVTracker:
    """SURV of the snapshots added and not yet removed, starting from R = tol·I and Q = I.

    `rank` is the number of singular values above `tol`. The last `rank` columns of `Q`,
    `signal_basis`, estimate the span of the snapshots themselves, not of their conjugates.
    """

    def __init__(self, channels: int, tol: float, *, dtype: DTypeLike = np.complex128) -> None:
        m = as_count(channels, "channels", 1)
        self.rank = 0
        self.Q: Array = np.eye(m, dtype=working_type(dtype, "dtype"))
        self.R: Array = as_tolerance(tol) * self.Q

    @property
    def signature(self) -> Array:
        """The diagonal of J."""
        return np.repeat(np.array([1, -1], np.int8), [len(self.R) - self.rank, self.rank])

    @property
    def signal_basis(self) -> Array:
        """Q_B, channels × rank."""
        return self.Q[:, len(self.Q) - self.rank :].copy()

    @property
    def noise_basis(self) -> Array:
        """Q_A, channels × (channels − rank)."""
        return self.Q[:, : len(self.Q) - self.rank].copy()

    def update(self, snapshot: ArrayLike) -> None:
        """Add a snapshot: the case j_c = −1."""
        c = self._project(snapshot)
        m, d = len(c), self.rank
        if d == m:
            for k in range(m):
                self._gcr(c, k)
            return
        for k in range(m - d - 1):  # (a)
            self._grcr(c, k)
        swapped = self.R[:, m - d - 1].copy()  # (b)
        self.R[:, m - d - 1] = c
        self.rank += 1
        self._cancel_against_signal(swapped)

    def downdate(self, snapshot: ArrayLike) -> None:
        """Remove a snapshot, or raise the threshold along it: the case j_c = +1."""
        c = self._project(snapshot)
        for k in range(len(c) - self.rank):  # (a)
            self._gcr(c, k)
        if self.rank > 0:
            self._cancel_against_signal(c)

    def _project(self, snapshot: ArrayLike) -> Array:
        c: Array = self.Q.conj().T @ as_row(snapshot, len(self.Q), self.Q.dtype)
        return c

    def _cancel_against_signal(self, c: Array) -> None:
        """Steps (b) to (e) for a vector of signature +1 that is zero in the noise rows."""
        R, m, d = self.R, len(c), self.rank
        for k in range(m - d, m - 1):  # (b)
            self._grcr(c, k)
        r, x = float(abs(R[-1, -1])), float(abs(c[-1]))
        R[-1, -1] = math.sqrt(abs(r - x)) * math.sqrt(r + x)  # (c), the one hyperbolic rotation
        if r > x:
            return
        R[:, m - d :] = np.roll(R[:, m - d :], 1, axis=1)  # (d2)
        self.rank -= 1
        for k in reversed(range(m - d, m - 1)):  # (e)
            self._grr(k)

    def _gcr(self, c: Array, k: int) -> None:
        """Givens column rotation: cancel c[k] against R[k, k]."""
        theta = _givens(self.R[k, k], c[k])
        self.R[k:, k], c[k:] = theta.T @ (self.R[k:, k], c[k:])
        c[k] = 0

    def _grcr(self, c: Array, k: int) -> None:
        """Givens row and column rotations: cancel c[k] against c[k + 1], then the fill-in."""
        R, pair = self.R, slice(k, k + 2)
        c[pair] = self._rotate_rows(k, c[k], c[k + 1]) @ c[pair]
        c[k] = 0
        R[k:, pair] = R[k:, pair] @ _givens(R[k, k], R[k, k + 1])
        R[k, k + 1] = 0

    def _grr(self, k: int) -> None:
        """Givens row rotation: cancel R[k, k + 1] against R[k + 1, k + 1]."""
        self._rotate_rows(k, self.R[k, k + 1], self.R[k + 1, k + 1])
        self.R[k, k + 1] = 0

    def _rotate_rows(self, k: int, upper: complex, lower: complex) -> Array:
        """Apply to rows k and k + 1, and return, the qᴴ that takes (upper, lower) to (0, ∗)."""
        pair = slice(k, k + 2)
        q_h = _givens(lower, upper).T[::-1, ::-1]
        self.R[pair] = q_h @ self.R[pair]
        self.Q[:, pair] = self.Q[:, pair] @ q_h.conj().T
        return q_h


def surv(snapshots: ArrayLike, tol: float) -> SURVTracker:
    """SURV of a block of snapshots, one to a row. The result can be updated and downdated."""
    rows = as_matrix(snapshots, "snapshots", min_rows=0)
    tracker = SURVTracker(rows.shape[1], tol, dtype=rows.dtype)
    for row in rows:
        tracker.update(row)
    return tracker


def _givens(r: complex, x: complex) -> Array:
    """Table I, case 3: the unitary θ with [r x]·θ = [r′ 0] and r′ ≥ 0."""
    r, x = complex(r), complex(x)
    largest = max(abs(r), abs(x))
    if largest == 0:
        return np.eye(2)
    r, x = r / largest, x / largest  # A subnormal pair would give an inexact norm.
    norm = math.hypot(abs(r), abs(x))
    c, s = r / norm, x / norm
    theta = np.array([[c.conjugate(), -s], [s.conjugate(), c]])
    return theta if c.imag or s.imag else theta.real
