"""The Schur recursion on integers. It defines the bits that the C and the Verilog must give.

A hyperbolic rotation of (u, v) multiplies u + v by some d and u − v by 1/d. So it is applied as an
exact sum and difference, one product each, and one rounding: the orthogonal-diagonal form of
Chandrasekaran and Sayed. Where the pivot changes sign, one of the two factors is negative.
"""

from typing import NamedTuple

import numpy as np

from rotarray.fixed.jit import Array, Constants, entry_point, kernel
from rotarray.fixed.multiplier import inverse_root, normalise
from rotarray.fixed.words import leading_zeros, round_half_up, saturate

OVERFLOW, SINGULAR = 1, 2
"""The bits of a row's flags."""


class Limits(NamedTuple):
    """What the recursion needs of a plan, beside the reciprocal square root's constants."""

    fraction: int
    diagonal_max: int
    pivot_floor: int
    product_shift: int
    reflection_shift: int


class Rotation(NamedTuple):
    """`shrink` is in (0, 1]; its reciprocal is |`stretch`|·2^`exponent`."""

    shrink: int
    stretch: int
    exponent: int
    inverse: int
    """With `inverse_exponent`, the reciprocal of the diagonal entry that the rotation makes."""
    inverse_exponent: int
    is_singular: bool


@entry_point
def factor_all(
    first_rows: Array, shifts: Array, results: Array, lower: Array, limits: Limits, table: Array
) -> None:
    """Fill `results`, a `Codes`, with the factors of each first row. `lower` is scratch."""
    rows, signs, reflection, flags = results
    for i in range(len(first_rows)):
        lower[0], clipped = saturate(first_rows[i, 0] + shifts[i], limits.diagonal_max)
        for j in range(1, len(lower)):
            lower[j] = first_rows[i, j]
        flags[i, 0] = OVERFLOW * clipped
        _factor(lower, rows[i], signs[i], reflection[i], flags[i], limits, table[0])


@kernel
def _factor(
    lower: Array,
    rows: Array,
    signs: Array,
    reflection: Array,
    flags: Array,
    limits: Limits,
    constants: Constants,
) -> None:
    """R's row k is the upper generator row after step k, which clears lower[k].

    Step 0 divides the first row by √|t₀|, as a rotation of that row against itself. Every step
    leaves `lower` multiplied by the sign of the entry that it cleared, which `is_mirrored` follows.
    """
    order = len(lower)
    upper, start, raised, sign, is_mirrored = lower, 0, flags[0], 1, False
    total, gap, flips = 1 << limits.fraction, lower[0], True
    for step in range(order):
        rotation = make_rotation(total, gap, limits, constants)
        row = rows[start : start + order - step]
        clipped = rotate(upper, lower[step:], row, rotation, flips, constants)
        upper, start, is_mirrored = row, start + len(row), is_mirrored != flips
        sign = -sign if gap < 0 else sign
        raised |= OVERFLOW * clipped | SINGULAR * rotation.is_singular
        signs[step], flags[step] = sign, raised
        if step + 1 < order:
            size, flips = abs(lower[step + 1]), lower[step + 1] < 0
            total, gap = upper[0] + size, upper[0] - size
            shift = limits.reflection_shift - rotation.inverse_exponent
            ratio = round_half_up(size * rotation.inverse, shift)
            ratio, clipped = saturate(ratio, constants.factor_max)
            reflection[step] = -ratio if flips != is_mirrored else ratio
            raised |= OVERFLOW * clipped


@kernel
def make_rotation(total: int, gap: int, limits: Limits, constants: Constants) -> Rotation:
    """The rotation that takes `total` and `gap` both to √|total·gap|; 0 counts as 1 LSB."""
    large, small = max(total, 1), max(abs(gap), 1)
    power = large * small
    mantissa, inverse_exponent = normalise(np.uint64(power), constants)
    inverse = inverse_root(mantissa, constants)
    # `small` is the larger only in step 0, where the sum that `shrink` multiplies is zero.
    shrink = round_half_up((min(small, large) << inverse_exponent) * inverse, limits.product_shift)

    zeros = leading_zeros(large) - (64 - constants.factor_bits)
    product, exponent = (large << zeros) * inverse, inverse_exponent - zeros
    if exponent > 0 and product >> (constants.factor_bits + constants.inverse_fraction) == 0:
        product, exponent = 2 * product, exponent - 1
    largest = (2 << constants.coefficient_fraction) - 1
    stretch = min(round_half_up(product >> (limits.product_shift - 1), 1), largest)

    is_singular = min(small, power >> limits.fraction) < limits.pivot_floor
    return Rotation(
        shrink, -stretch if gap < 0 else stretch, exponent, inverse, inverse_exponent, is_singular
    )


@kernel
def rotate(
    upper: Array, lower: Array, row: Array, rotation: Rotation, flips: bool, constants: Constants
) -> bool:
    """Rotate `upper` against `lower`, negated if `flips`, into `row` and `lower`."""
    largest, shift = constants.factor_max, constants.coefficient_fraction + 1
    clipped = False
    for j in range(len(row)):
        other = -lower[j] if flips else lower[j]
        difference, a = saturate((upper[j] - other) << rotation.exponent, 2 * largest + 1)
        shrunk, stretched = (upper[j] + other) * rotation.shrink, difference * rotation.stretch
        row[j], b = saturate(round_half_up(shrunk + stretched, shift), largest)
        lower[j], c = saturate(round_half_up(shrunk - stretched, shift), largest)
        clipped |= a | b | c
    return clipped
