"""Left-looking Cholesky on integers. It defines the bits that the C and the Verilog must give."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.cholesky.plan import (
    FACTOR,
    LOADING_WORD,
    MARGIN_SHIFT,
    ROOT,
    SUM_FRACTION,
    CholeskyPlan,
)
from rotarray.blocks.tracker.interpreter.assemble import pack_constants
from rotarray.fixed.formats import join_parts, split_parts
from rotarray.fixed.jit import Array, entry_point
from rotarray.fixed.multiplier import inverse_root
from rotarray.fixed.words import leading_zeros

_BELOW_ONE = (1 << SUM_FRACTION) - 1


class Factors(NamedTuple):
    """One row a window."""

    shift: NDArray[Any]
    threshold: NDArray[Any]
    """√(threshold²·4^shift + loading), in the factor's format."""
    factor: NDArray[Any]
    """[window, word]"""


def factor_codes(
    plan: CholeskyPlan, covariances: NDArray[np.int64], thresholds: NDArray[np.int64]
) -> Factors:
    """Factor each [window, word]; `thresholds` has a code for each window."""
    triangle = plan.triangle
    rows, columns, _ = triangle.places
    squares = np.clip(thresholds, 0, plan.max_threshold_code) ** 2
    trace = _shifted(covariances[:, rows == columns], 2 * plan.guard_bits).sum(axis=1)
    # One for each word covers what a right shift drops, and gives silence a shift.
    power = trace + squares + triangle.size
    shift = Pivots(power + (power >> MARGIN_SHIFT)).exponent

    loading = plan.loading_codes << plan.loading_shift
    matrix = triangle.unpack(
        _shifted(covariances, 2 * (plan.guard_bits + shift[:, None])) + loading
    )
    for column in range(triangle.size):
        sums = matrix[:, column:, column] - _products(matrix[:, column:, :column])
        matrix[:, column:, column] = Pivots(sums[:, 0, 0]).divide(sums)

    loaded = (squares << 2 * shift) + (plan.threshold_loading_code << plan.loading_shift)
    return Factors(shift, Pivots(loaded).divide(loaded), triangle.pack(matrix))


def factor_floats(
    plan: CholeskyPlan, covariances: NDArray[Any], thresholds: NDArray[Any]
) -> Factors:
    """The same by LAPACK, on values in units of full scale."""
    triangle = plan.triangle
    matrices = join_parts(triangle.unpack(covariances, hermitian=True))
    shift, loaded = loaded_floats(plan, matrices, thresholds)
    squares = (thresholds / plan.unit) ** 2 * 4.0**shift
    raised = np.sqrt(squares + plan.threshold_loading_code * LOADING_WORD.lsb)
    factors = split_parts(np.linalg.cholesky(loaded), triangle.parts)
    return Factors(shift, raised, triangle.pack(factors))


def loaded_floats(
    plan: CholeskyPlan, covariances: NDArray[Any], thresholds: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any]]:
    """The shift of each [window, row, column], and the matrix that is then factored."""
    triangle = plan.triangle
    matrices, squares = covariances / plan.unit**2, (thresholds / plan.unit) ** 2
    power = np.trace(matrices, axis1=1, axis2=2).real + squares + triangle.size * FACTOR.lsb**2
    shift = -np.frexp(power * (1 + 2.0**-MARGIN_SHIFT))[1] // 2
    loading = join_parts(triangle.unpack(plan.loading_codes, hermitian=True)) * LOADING_WORD.lsb
    return shift, matrices * 4.0 ** shift[:, None, None] + loading


def _shifted(words: NDArray[np.int64], left: Any) -> NDArray[np.int64]:
    """A negative shift goes right, and truncates."""
    return np.asarray(words << np.maximum(left, 0) >> np.maximum(-left, 0))


def _products(rows: NDArray[np.int64]) -> NDArray[np.int64]:
    """Each row of [window, row, column, part] times the conjugate of the first, at full width."""
    first = rows[:, 0]
    parts = [first] if rows.shape[-1] == 1 else [first, first[..., ::-1] * [-1, 1]]
    return np.stack([np.einsum("wrcp,wcp->wr", rows, part) for part in parts], axis=-1)


class Pivots:
    """1/√pivot = inverse·2^exponent, for one pivot in (0, 1) a window."""

    def __init__(self, pivots: NDArray[np.int64]) -> None:
        self.exponent, self.inverse = np.zeros((2, len(pivots)), np.int64)
        # The mask changes no covariance's factor; it keeps any other input inside the table.
        _invert(pivots & _BELOW_ONE | 1, self.exponent, self.inverse, _root_constants())

    def divide(self, sums: NDArray[np.int64]) -> NDArray[np.int64]:
        """[window, ...] over the pivots' roots, as words of the factor."""
        shape = (-1,) + (1,) * (sums.ndim - 1)
        words = _rounded(sums << self.exponent.reshape(shape), FACTOR.fraction)
        return _rounded(words * self.inverse.reshape(shape), ROOT.inverse_fraction)


def _rounded(sums: NDArray[np.int64], shift: int) -> NDArray[np.int64]:
    return ((sums + (1 << (shift - 1))) >> shift).astype(np.int32).astype(np.int64)


@cache
def _root_constants() -> NDArray[Any]:
    return pack_constants({}, ROOT)


@entry_point
def _invert(pivots: Array, exponents: Array, inverses: Array, constants: Array) -> None:
    for i in range(len(pivots)):
        exponents[i] = (leading_zeros(pivots[i]) - (64 - SUM_FRACTION)) >> 1
        mantissa = (pivots[i] << 2 * exponents[i]) >> (SUM_FRACTION - constants[0].mantissa_bits)
        inverses[i] = inverse_root(mantissa, constants[0])
