"""The signed URV decomposition, in plain NumPy.

Names and step letters are those of section IV of Zhou and van der Veen's paper on SURV.
With the snapshots as the columns of X, the decomposition is

    γ²I − XXᴴ = Q R J Rᴴ Qᴴ,   J = diag(+1 … +1, −1 … −1),

with Q unitary and R lower triangular. J has one −1 for each singular value of X above γ.
"""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from rotarray.errors import InputError
from rotarray.linalg.dense import lq, pad_rows
from rotarray.linalg.updating.refresh import Refresh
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

    With a `noise_factor` F, of `channels` rows and with F·Fᴴ the noise's covariance, γ²·F·Fᴴ takes
    the place of γ²I, and the singular values are those of F⁻¹·X.

    If snapshots leave in the order they came, a burst's rounding errors go one window after it.
    """

    Q: Array
    R: Array

    def __init__(
        self,
        channels: int,
        tol: float,
        *,
        dtype: DTypeLike = np.complex128,
        noise_factor: ArrayLike | None = None,
    ) -> None:
        identity = np.eye(as_count(channels, "channels", 1), dtype=working_type(dtype, "dtype"))
        shape = identity if noise_factor is None else _noise_triangle(noise_factor, identity)
        self._threshold = as_tolerance(tol) * shape
        self._refresh = Refresh(identity[:0])
        self._restart(identity[:0])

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
        x = as_row(snapshot, len(self.Q), self.Q.dtype)
        self._refresh.add(x)
        self._add(self.Q.conj().T @ x)

    def downdate(self, snapshot: ArrayLike) -> None:
        """Remove a snapshot, or raise the threshold along it: the case j_c = +1."""
        x = as_row(snapshot, len(self.Q), self.Q.dtype)
        rest = self._refresh.remove(x)
        if rest is None:
            self._remove(self.Q.conj().T @ x)
        else:
            self._restart(rest)

    def _restart(self, snapshots: Array) -> None:
        self.rank, self.R = 0, self._threshold.copy()
        self.Q = np.eye(len(self.R), dtype=self.R.dtype)
        for x in snapshots:
            self._add(self.Q.conj().T @ x)

    def _add(self, c: Array) -> None:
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

    def _remove(self, c: Array) -> None:
        for k in range(len(c) - self.rank):  # (a)
            self._gcr(c, k)
        if self.rank > 0:
            self._cancel_against_signal(c)

    def _cancel_against_signal(self, c: Array) -> None:
        """Steps (b) to (e) for a vector of signature +1 that is zero in the noise rows."""
        R, m, d = self.R, len(c), self.rank
        for k in range(m - d, m - 1):  # (b)
            self._grcr(c, k)
        r, x = float(abs(R[-1, -1])), float(abs(c[-1]))
        R[-1, -1] = math.sqrt(abs(r - x)) * math.sqrt(r + x)  # (c), the one hyperbolic rotation
        if r > x:
            return
        self.rank -= 1
        self._bring_last_column_to(m - d)

    def _bring_last_column_to(self, place: int) -> None:
        self.R[:, place:] = np.roll(self.R[:, place:], 1, axis=1)  # (d2)
        for k in reversed(range(place, len(self.R) - 1)):  # (e)
            self._grr(k)

    def _gcr(self, c: Array, k: int) -> None:
        """Givens column rotation: cancel c[k] against R[k, k]."""
        theta = givens(self.R[k, k], c[k])
        self.R[k:, k], c[k:] = theta.T @ (self.R[k:, k], c[k:])
        c[k] = 0

    def _grcr(self, c: Array, k: int) -> None:
        """Givens row and column rotations: cancel c[k] against c[k + 1], then the fill-in."""
        R, pair = self.R, slice(k, k + 2)
        c[pair] = self._rotate_rows(k, c[k], c[k + 1]) @ c[pair]
        c[k] = 0
        R[k:, pair] = R[k:, pair] @ givens(R[k, k], R[k, k + 1])
        R[k, k + 1] = 0

    def _grr(self, k: int) -> None:
        """Givens row rotation: cancel R[k, k + 1] against R[k + 1, k + 1]."""
        self._rotate_rows(k, self.R[k, k + 1], self.R[k + 1, k + 1])
        self.R[k, k + 1] = 0

    def _rotate_rows(self, k: int, upper: complex, lower: complex) -> Array:
        """Apply to rows k and k + 1, and return, the qᴴ that takes (upper, lower) to (0, ∗)."""
        pair = slice(k, k + 2)
        q_h = givens(lower, upper).T[::-1, ::-1]
        self.R[pair] = q_h @ self.R[pair]
        self.Q[:, pair] = self.Q[:, pair] @ q_h.conj().T
        return q_h


_Tracker = TypeVar("_Tracker", bound=SURVTracker)


def surv(snapshots: ArrayLike, tol: float, *, noise_factor: ArrayLike | None = None) -> SURVTracker:
    """SURV of a block of snapshots, one to a row. The result can be updated and downdated."""
    return decomposed(SURVTracker, snapshots, tol, noise_factor)


def decomposed(
    kind: type[_Tracker], snapshots: ArrayLike, tol: float, noise_factor: ArrayLike | None
) -> _Tracker:
    """A tracker that has taken a block of snapshots."""
    rows = as_matrix(snapshots, "snapshots", min_rows=0)
    factor = None if noise_factor is None else as_matrix(noise_factor, "noise_factor")
    is_complex = factor is not None and np.iscomplexobj(factor)
    dtype = np.result_type(rows, 1j) if is_complex else rows.dtype
    tracker = kind(rows.shape[1], tol, dtype=dtype, noise_factor=factor)
    for row in rows:
        tracker.update(row)
    return tracker


def _noise_triangle(noise_factor: ArrayLike, identity: Array) -> Array:
    """A lower triangle L, of the identity's order and type, with L·Lᴴ = F·Fᴴ."""
    F = as_matrix(noise_factor, "noise_factor")
    if len(F) != len(identity):
        raise InputError(
            f"noise_factor has {len(F)} rows. Give {len(identity)}, one for each channel, "
            "such as the Cholesky factor of the noise's covariance."
        )
    if np.iscomplexobj(F) and not np.iscomplexobj(identity):
        raise InputError("noise_factor is complex but the tracker is real. Start it as complex.")
    is_triangle = F.shape == identity.shape and not np.triu(F, 1).any()
    return (F if is_triangle else lq(pad_rows(F.T).T)[0]).astype(identity.dtype)


def givens(r: complex, x: complex) -> Array:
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
