"""Rotations made and applied with shifts and adds.

An angle is a mask with one bit a stage, set where that stage turns clockwise. Pairs are turned
onto the nearer half of the axis, so a norm may come out negative.
"""

from rotarray.fixed.jit import Array, Constants, Number, Rotation, kernel
from rotarray.fixed.words import get, leading_zeros, narrow, put, round_half_up


@kernel
def make_rotation(
    keep: Number, zero: Number, is_complex: bool, constants: Constants
) -> tuple[Rotation, int]:
    """The rotation that folds the nonzero `zero` into `keep`, and what `keep` becomes."""
    x, y, keep_phase, zero_phase, exponent = _real_pair(keep, zero, is_complex, constants)
    norm, angle = _find_angle(x, y, constants)
    norm = round_half_up(_scale(norm, constants.circular_scaling), exponent)
    return (keep_phase, zero_phase, angle, 1), norm


@kernel
def hyperbolic_norm(
    keep: Number, zero: Number, is_complex: bool, constants: Constants
) -> tuple[int, bool]:
    """√||keep|² − |zero|²|, and whether `zero` is at least as large as `keep`."""
    kept, removed, _, _, exponent = _real_pair(keep, zero, is_complex, constants)
    kept, removed = abs(kept), abs(removed)
    if kept == removed:
        return 0, True
    # The stages converge only for |y/x| < 0.8, so bring the difference within 4 times the sum.
    total, difference = kept + removed, abs(kept - removed)
    pairs = (leading_zeros(difference) - leading_zeros(total)) >> 1
    difference <<= 2 * pairs
    x, y = total + difference, total - difference
    for shift in constants.hyperbolic_shifts:
        if shift == 0:
            break
        sign = 1 if y >= 0 else -1
        x, y = x - sign * (y >> shift), y - sign * (x >> shift)
    norm = round_half_up(_scale(x, constants.hyperbolic_scaling), exponent + pairs + 1)
    return norm, kept < removed


@kernel
def rotate(
    first: Array, second: Array, rotation: Rotation, largest: int, constants: Constants
) -> bool:
    """Turn each entry by its phase, if complex, and then each pair by the angle."""
    first_phase, second_phase, angle, _ = rotation
    guard = constants.guard_bits
    clipped = False
    for i in range(len(first)):
        (ur, ui), (vr, vi) = get(first, i), get(second, i)
        ur, ui, vr, vi = ur << guard, ui << guard, vr << guard, vi << guard
        if first.shape[1] == 2:
            ur, ui = _turn(ur, ui, first_phase, constants)
            vr, vi = _turn(vr, vi, second_phase, constants)
            ui, vi = _turn(ui, vi, angle, constants)
        ur, vr = _turn(ur, vr, angle, constants)
        (ur, a), (ui, b) = _finish(ur, largest, constants), _finish(ui, largest, constants)
        (vr, c), (vi, d) = _finish(vr, largest, constants), _finish(vi, largest, constants)
        put(first, i, (ur, ui))
        put(second, i, (vr, vi))
        clipped |= a | b | c | d
    return clipped


@kernel
def _real_pair(
    keep: Number, zero: Number, is_complex: bool, constants: Constants
) -> tuple[int, int, int, int, int]:
    """Both numbers shifted up to fill `pivot_bits` and made real; their phases; and the shift."""
    spread = _spread(keep[0]) | _spread(keep[1]) | _spread(zero[0]) | _spread(zero[1])
    exponent = leading_zeros(spread) - (65 - constants.pivot_bits)
    if not is_complex:
        return keep[0] << exponent, zero[0] << exponent, 0, 0, exponent
    x, keep_phase = _find_angle(keep[0] << exponent, keep[1] << exponent, constants)
    y, zero_phase = _find_angle(zero[0] << exponent, zero[1] << exponent, constants)
    return x, y, keep_phase, zero_phase, exponent


@kernel
def _spread(word: int) -> int:
    """The bits that differ from the sign."""
    return word ^ (word >> 63)


@kernel
def _find_angle(x: int, y: int, constants: Constants) -> tuple[int, int]:
    angle = 0
    for shift in range(constants.stages):
        clockwise = int((x ^ y) >= 0)
        x, y = _stage(x, y, shift, clockwise)
        angle |= clockwise << shift
    return x, angle


@kernel
def _turn(x: int, y: int, angle: int, constants: Constants) -> tuple[int, int]:
    for shift in range(constants.stages):
        x, y = _stage(x, y, shift, (angle >> shift) & 1)
    return x, y


@kernel
def _stage(x: int, y: int, shift: int, clockwise: int) -> tuple[int, int]:
    sign = 2 * clockwise - 1
    return x + sign * (y >> shift), y - sign * (x >> shift)


@kernel
def _scale(value: int, shifts: Array) -> int:
    for shift in shifts:
        if shift == 0:
            break
        value += value >> shift if shift > 0 else -(value >> -shift)
    return value


@kernel
def _finish(value: int, largest: int, constants: Constants) -> tuple[int, bool]:
    scaled = _scale(value, constants.circular_scaling)
    return narrow(scaled, constants.guard_bits, largest, constants)
