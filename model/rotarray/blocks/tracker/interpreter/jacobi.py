"""The two-sided Jacobi (Kogbetliantz) step on the block [[a, 0], [b, d]] at R[k, k].

Its rows are made orthogonal and swapped; a rotation of the columns then leaves it diagonal.
"""

from typing import Any

from rotarray.blocks.tracker.interpreter.steps import rotate_rows, swap_rows
from rotarray.blocks.tracker.jacobi_plan import PIVOT_HEADROOM
from rotarray.fixed.jit import Array, Constants, Number, fixed_or_float, kernel
from rotarray.fixed.rotations import is_zero, make_rotation, rotate
from rotarray.fixed.words import get, leading_zeros, put, round_half_up

KEEP, ZERO, LOWER_IS_LARGER = 0, 1, 2
"""The entries of a pair's `pivots`."""


@kernel
def find_angle(
    factor: Array, k: int, sorts: bool, pivots: Array, settings: Any, constants: Constants
) -> None:
    """Set the pivots of the rows' rotation, from D = |a|² − |b|² − |d|² and G = 2·ā·b.

    With t = |D| + √(D² + |G|²), the pair (sign(D)·G, t) swaps the rows. If D < 0, the pair (t, Ḡ)
    leaves them in their places.
    """
    block = (get(factor[k], k), get(factor[k], k + 1), get(factor[k + 1], k + 1))
    (ar, ai), (br, bi), (dr, di) = _scaled(block[0][0], block, settings.block_shift)
    excess = ar * ar + ai * ai - br * br - bi * bi - dr * dr - di * di
    real, imaginary = 2 * (ar * br + ai * bi), 2 * (ar * bi - ai * br)
    if excess < 0:
        real, imaginary = (real if sorts else -real), -imaginary
    gap, cross = _normalised(abs(excess), (real, imaginary), constants)
    _, norm = make_rotation((gap, gap * 0), cross, factor.shape[2] == 2, constants)
    stays = sorts and excess < 0
    put(pivots, ZERO if stays else KEEP, cross)
    put(pivots, KEEP if stays else ZERO, (gap + norm, gap * 0))
    pivots[LOWER_IS_LARGER, 0] = sorts or excess >= 0


@kernel
def turn_rows(basis: Array, factor: Array, k: int, pivots: Array, constants: Constants) -> bool:
    """Rows that are orthogonal already are only moved. In silence they always are, and the same
    rounding error would then shrink Q at every step."""
    keep, zero = get(pivots, KEEP), get(pivots, ZERO)
    if is_zero(keep):
        swap_rows(basis, factor, k)
        return False
    return not is_zero(zero) and rotate_rows(basis, factor, keep, zero, k, constants)[1]


@kernel
def turn_columns(factor: Array, k: int, pivots: Array, constants: Constants) -> bool:
    """The larger row gives the rotation, since the smaller may be mostly rounding errors."""
    left, right = factor[k, k:], factor[k + 1, k:]
    keep, zero = get(left, 0), get(right, 0)
    if pivots[LOWER_IS_LARGER, 0]:
        (yr, yi), (zr, zi) = get(left, 1), get(right, 1)
        keep, zero = (zr, _negated(zi, constants)), (_negated(yr, constants), yi)
    clipped = False
    if not is_zero(zero):
        rotation, _ = make_rotation(keep, zero, factor.shape[2] == 2, constants)
        clipped = rotate(left, right, rotation, constants.factor_max, constants)
    right[0, :] = 0
    return clipped


Block = tuple[Number, Number, Number]


def _scaled_fixed(word: Any, block: Block, shift: int) -> Block:
    (ar, ai), (br, bi), (dr, di) = block
    return (ar >> shift, ai >> shift), (br >> shift, bi >> shift), (dr >> shift, di >> shift)


def _scaled_float(word: Any, block: Block, shift: int) -> Block:
    (ar, ai), (br, bi), (dr, di) = block
    size = max(abs(ar), abs(ai), abs(br), abs(bi), abs(dr), abs(di)) or 1.0
    return (ar / size, ai / size), (br / size, bi / size), (dr / size, di / size)


_scaled = fixed_or_float(_scaled_fixed, _scaled_float)
"""The block at a size whose squares neither overflow nor vanish; `word` gives the arithmetic."""


def _normalised_fixed(gap: Any, cross: Number, constants: Constants) -> tuple[Any, Number]:
    gap |= 1
    real, imaginary = cross
    up = leading_zeros(gap | (real ^ real >> 63) | (imaginary ^ imaginary >> 63)) - 2
    down = 62 - (constants.factor_bits - PIVOT_HEADROOM)
    rounded = (round_half_up(real << up, down), round_half_up(imaginary << up, down))
    return round_half_up(gap << up, down), rounded


def _normalised_float(gap: Any, cross: Number, constants: Constants) -> tuple[Any, Number]:
    return gap + 1e-300, cross


_normalised = fixed_or_float(_normalised_fixed, _normalised_float)
"""|D| and ±G as pivots. D is never quite 0, so that even a block of zeros has a scale."""


def _negated_fixed(word: Any, constants: Constants) -> Any:
    return min(-word, constants.factor_max)


def _negated_float(word: Any, constants: Constants) -> Any:
    return -word


_negated = fixed_or_float(_negated_fixed, _negated_float)
