"""The thin CS decomposition, by Van Loan's method.

LAPACK's own iteration often fails to converge when most angles coincide, as they do for a pair
of which one matrix has low rank.
"""

import numpy as np

from rotarray.support.arguments import Array


def cosine_sine(top: Array, bottom: Array) -> tuple[Array, Array, Array, Array]:
    """U₁, U₂, θ and Wᴴ with top = U₁·cos θ·Wᴴ and bottom = U₂·sin θ·Wᴴ; θ is in no order.

    Neither block is wide, and stacked they have orthonormal columns.
    """
    U_1, cosines, Wh = np.linalg.svd(top, full_matrices=False)
    U_1, cosines, Wh = U_1[:, ::-1], cosines[::-1], Wh[::-1]
    U_2, sines, R = _with_lengths(bottom @ Wh.conj().T)
    # Columns with large sines are orthogonal already. The others need an SVD of their own.
    small = slice(int((cosines < np.sqrt(0.5)).sum()), None)
    left, sines[small], right = np.linalg.svd(R[small, small])
    U_2[:, small], Wh[small] = U_2[:, small] @ left, right @ Wh[small]
    turn, cosines[small], _ = _with_lengths(cosines[small, np.newaxis] * right.conj().T)
    U_1[:, small] = U_1[:, small] @ turn
    return U_1, U_2, np.arctan2(np.abs(sines), cosines), Wh  # An SVD can give −0.


def _with_lengths(matrix: Array) -> tuple[Array, Array, Array]:
    """Q, R's diagonal and R, of the QR factorisation in which that diagonal is not negative."""
    Q, R = np.linalg.qr(matrix)
    signs = np.where(R.diagonal().real < 0, -1, 1).astype(R.dtype)
    return Q * signs, np.abs(R.diagonal()), signs[:, np.newaxis] * R
