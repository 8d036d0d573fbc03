"""The triangular factorisation T + shift·I = RᴴDR in O(n²)."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.linalg.toeplitz.matrix import Toeplitz
from rotarray.linalg.toeplitz.schur import sweep
from rotarray.support.arguments import Array

SMALLEST_SHIFT = 2.0**-40
SHIFT_STEP = 4


@dataclass(frozen=True, eq=False)
class ToeplitzRDR:
    """T + shift·I = Rᴴ·diag(signs)·R."""

    R: Array
    """Upper triangular, n × n, with a real positive diagonal."""
    signs: Array
    """n values of ±1; as many are negative as eigenvalues of T + shift·I are."""
    reflection: Array
    """The n − 1 coefficients ρ, starting with t₁/t₀. The sign flips where |ρ| > 1."""
    shift: float
    growth: float
    """max |R| / √max |T + shift·I|. At most 1 for a definite matrix."""


def toeplitz_rdr(
    first_row: ArrayLike, shift: float | Literal["auto"] = "auto", *, max_growth: float = 1000.0
) -> ToeplitzRDR:
    """Factor a Hermitian Toeplitz matrix, definite or not (Luk and Qiao, section 3).

    There is no pivoting, so a nearly singular leading block makes R grow, and the error with
    the square of the growth. The automatic shift is 0 if the growth is then at most `max_growth`,
    and otherwise the first power of 4 that brings it there. A shift that is given is used
    whatever the growth.
    """
    matrix = Toeplitz(first_row)
    automatic = isinstance(shift, str) and shift == "auto"
    if not automatic and not (isinstance(shift, Real) and math.isfinite(shift)):
        raise InputError(f'shift is {shift!r}. Give a finite real number or "auto".')
    if not (isinstance(max_growth, Real) and max_growth > 1):
        raise InputError(f"max_growth is {max_growth!r}. Give a number above 1.")

    factor = np.zeros((matrix.order, matrix.order), matrix.row.dtype)
    offset = 0.0 if automatic else float(shift) / matrix.scale
    while math.isinf((result := sweep(matrix.row, offset, factor)).peak) or (
        automatic and _growth(matrix, offset, result.peak) > max_growth
    ):
        if not automatic:
            raise InputError(
                f"with shift {shift}, the leading block of order {np.count_nonzero(result.signs)} "
                'is singular, so no triangular factor exists. Use another shift, or "auto".'
            )
        # This ends: a large enough shift makes the matrix definite.
        offset = max(SHIFT_STEP * offset, SMALLEST_SHIFT)
    factor *= matrix.root_scale
    return ToeplitzRDR(
        R=factor.astype(matrix.dtype, copy=False),
        signs=result.signs,
        reflection=result.reflection.astype(matrix.dtype),
        shift=offset * matrix.scale,
        growth=_growth(matrix, offset, result.peak),
    )


def _growth(matrix: Toeplitz, offset: float, peak: float) -> float:
    largest = np.abs(matrix.row[1:]).max(initial=abs(matrix.row[0] + offset))
    return peak / math.sqrt(largest)
