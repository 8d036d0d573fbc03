"""Rotations made and applied with multipliers, and no divider."""

import numpy as np

from rotarray.fixed.jit import Array, Constants, Number, Rotation, kernel
from rotarray.fixed.words import leading_zeros, narrow, round_half_up, shift_left


@kernel
def make_rotation(keep: Number, zero: Number, constants: Constants) -> tuple[Rotation, int]:
    """The rotation that folds the nonzero `zero` into `keep`, and the pair's norm."""
    power = _power(keep) + _power(zero)
    bits = constants.factor_bits
    if keep[0] == keep[1] == zero[0] == zero[1] == -constants.factor_max - 1:
        power -= np.uint64(1)  # The only power that needs more than two words.
    mantissa, exponent = normalise(power, constants)
    inverse = inverse_root(mantissa, constants)
    shift = bits - 1 + constants.inverse_fraction - constants.coefficient_fraction
    rotation = (
        round_half_up(((keep[0] << exponent) >> 1) * inverse, shift),
        round_half_up(((keep[1] << exponent) >> 1) * inverse, shift),
        round_half_up(((zero[0] << exponent) >> 1) * inverse, shift),
        round_half_up(((zero[1] << exponent) >> 1) * inverse, shift),
    )
    return rotation, _root(mantissa, exponent, inverse, constants)


@kernel
def hyperbolic_norm(keep: Number, zero: Number, constants: Constants) -> tuple[int, bool]:
    """√||keep|² − |zero|²|, and whether `zero` is at least as large as `keep`."""
    kept, removed = _power(keep), _power(zero)
    if kept == removed:
        return 0, True
    mantissa, exponent = normalise(max(kept, removed) - min(kept, removed), constants)
    inverse = inverse_root(mantissa, constants)
    return _root(mantissa, exponent, inverse, constants), bool(kept < removed)


@kernel
def rotate(
    first: Array, second: Array, rotation: Rotation, largest: int, constants: Constants
) -> bool:
    """(u, v) ← (c̄·u + s̄·v, c·v − s·u) for each pair of entries; on floats too."""
    cr, ci, sr, si = rotation
    shift = constants.coefficient_fraction
    clipped = False
    if first.shape[1] == 1:
        for i in range(len(first)):
            u, v = first[i, 0], second[i, 0]
            first[i, 0], a = narrow(cr * u + sr * v, shift, largest, constants)
            second[i, 0], b = narrow(cr * v - sr * u, shift, largest, constants)
            clipped |= a | b
        return clipped
    for i in range(len(first)):
        ur, ui, vr, vi = first[i, 0], first[i, 1], second[i, 0], second[i, 1]
        first[i, 0], a = narrow(cr * ur + ci * ui + sr * vr + si * vi, shift, largest, constants)
        first[i, 1], b = narrow(cr * ui - ci * ur + sr * vi - si * vr, shift, largest, constants)
        second[i, 0], c = narrow(cr * vr - ci * vi - sr * ur + si * ui, shift, largest, constants)
        second[i, 1], d = narrow(cr * vi + ci * vr - sr * ui - si * ur, shift, largest, constants)
        clipped |= a | b | c | d
    return clipped


@kernel
def _power(number: Number) -> np.uint64:
    return np.uint64(number[0] * number[0]) + np.uint64(number[1] * number[1])


@kernel
def normalise(power: np.uint64, constants: Constants) -> tuple[int, int]:
    """power / 4^factor_bits = mantissa / 4^exponent, with the mantissa in [1/4, 1)."""
    pairs = leading_zeros(np.int64(power)) >> 1
    mantissa = (power << np.uint64(2 * pairs)) >> np.uint64(64 - constants.mantissa_bits)
    return np.int64(mantissa), pairs - (32 - constants.factor_bits)  # type: ignore[return-value]


@kernel
def inverse_root(mantissa: int, constants: Constants) -> int:
    """1/√mantissa, in [1, 2) with `inverse_fraction` fraction bits."""
    index_bits, offset_bits = constants.index_bits, constants.offset_bits
    position = mantissa >> (constants.mantissa_bits - index_bits - offset_bits)
    segment = (position >> offset_bits) - (1 << (index_bits - 2))
    offset = position & ((1 << offset_bits) - 1)
    left, right = constants.table[segment], constants.table[segment + 1]
    seed: int = left - round_half_up((left - right) * offset, offset_bits)
    if not constants.has_newton_step:
        return seed

    # y += y·(1 − x·y²)/2. The three truncations have opposite effects and nearly cancel.
    seed_fraction, fraction = constants.seed_fraction, constants.inverse_fraction
    root = (mantissa * seed) >> (constants.mantissa_bits + seed_fraction - fraction - 1)
    residual = (1 << fraction) - ((root * seed) >> (seed_fraction + 1))
    refined = (seed << (fraction - seed_fraction)) + ((seed * residual) >> (seed_fraction + 1))
    return int(min(refined, (2 << fraction) - 1))


@kernel
def _root(mantissa: int, exponent: int, inverse: int, constants: Constants) -> int:
    """The square root of a normalised power, rounded to a factor word but not saturated."""
    fraction = constants.inverse_fraction + 1
    root = min((mantissa * inverse) >> (constants.mantissa_bits - 1), (1 << fraction) - 1)
    return round_half_up(shift_left(root, constants.factor_bits + 1 - fraction - exponent), 1)
