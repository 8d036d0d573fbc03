"""The Schur recursion by quadratic rotations (Luk and Qiao, sections 3 and 4)."""

import math
from dataclasses import dataclass

import numpy as np

from rotarray.linalg.toeplitz.matrix import EPSILON
from rotarray.support.arguments import Array
from rotarray.support.compiled import compiled


@dataclass(frozen=True)
class Sweep:
    """One run of the recursion. After a breakdown, `peak` and `error` are infinite."""

    signs: Array
    reflection: Array
    peak: float
    """The largest magnitude in R, if R was stored."""
    error: float
    """An estimate from above of ‖RᴴDR − (T + shift·I)‖₂."""


def rounding_error(order: int, energy: float) -> float:
    """An estimate from above of the backward error, given ‖R‖²_F.

    The worst case seen, a matrix of ones with a small shift, has 0.19·n·ε·‖R‖²_F.
    """
    return (4 + order / 2) * EPSILON * energy


def sweep(row: Array, shift: float, factor: Array | None = None) -> Sweep:
    """Factor T + shift·I = RᴴDR, writing R's upper triangle into `factor` if there is one."""
    shifted = row.copy()
    shifted[0] += shift
    signs = np.zeros(len(row), np.int8)
    reflection = np.zeros(len(row) - 1, row.dtype)
    if factor is None:
        factor = np.empty((0, 0), row.dtype)
    peak_squared, energy = _recursion(shifted, factor, signs, reflection)
    return Sweep(signs, reflection, math.sqrt(peak_squared), rounding_error(len(row), energy))


@compiled
def _recursion(row: Array, factor: Array, signs: Array, reflection: Array) -> tuple[float, float]:
    """Returns max |R|² and ‖R‖²_F.

    `upper` and `lower` are the first rows of the paper's R₁ and R₂. Step k rotates upper[j]
    against lower[k + j] to clear lower[k], which leaves R's row k in `upper`.
    """
    order = len(row)
    sign = 1 if row[0].real > 0 else -1
    upper = row * (sign / np.sqrt(abs(row[0].real)))
    lower = upper.copy()
    peak_squared = energy = 0.0
    for step in range(order):
        width = order - step
        if step > 0:
            ratio = lower[step] * (1 / upper[0].real)
            reflection[step - 1] = ratio
            _rotate(upper[:width], lower[step:], ratio)
            if abs(ratio) > 1:
                sign = -sign
        signs[step] = sign
        energy += np.vdot(upper[:width], upper[:width]).real
        if not (upper[0].real > 0 and energy < np.inf):
            return np.inf, np.inf
        if len(factor):
            stored = factor[step, step:]
            for j in range(width):
                stored[j] = upper[j]
                peak_squared = max(peak_squared, upper[j].real ** 2 + upper[j].imag ** 2)
    return peak_squared, energy


@compiled
def _rotate(upper: Array, lower: Array, ratio: complex) -> None:
    """Clear lower[0] = ratio · upper[0], and keep upper[0] real and positive.

    This is the paper's Q-Rotate in mixed form: the new `lower` is made from the new `upper`,
    which is stable where the product with the 2 × 2 hyperbolic matrix is not.
    """
    pivot, size = upper[0].real, abs(ratio)
    if size <= 1:
        cosine = np.sqrt((1 - size) * (1 + size))
        secant = 1 / cosine
        for j in range(len(upper)):
            upper[j] = (upper[j] - np.conj(ratio) * lower[j]) * secant
            lower[j] = cosine * lower[j] - ratio * upper[j]
        upper[0] = pivot * cosine
    else:
        # The rows trade places, and with them their signs.
        sine = 1 / size
        phase = ratio * sine
        cosine = np.sqrt((1 - sine) * (1 + sine))
        secant = 1 / cosine
        for j in range(len(upper)):
            before = upper[j]
            upper[j] = (np.conj(phase) * lower[j] - sine * before) * secant
            lower[j] = phase * (cosine * before - sine * upper[j])
        upper[0] = pivot * size * cosine
