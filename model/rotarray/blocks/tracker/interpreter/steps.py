"""The steps of `schedule.Step`. The C and the Verilog match these bit for bit."""

from typing import Any

from rotarray.fixed.jit import Array, Constants, Number, fixed_or_float, kernel
from rotarray.fixed.rotations import (
    conjugate,
    hyperbolic_norm,
    is_zero,
    make_rotation,
    rotate,
    store_norm,
)
from rotarray.fixed.words import get, halve, narrow, one, put, widen


@kernel
def load(vector: Array, snapshot: Array, constants: Constants) -> bool:
    """From the input's format to the factor's; a downdate thus removes what the update added."""
    up, down = max(-constants.input_shift, 0), max(constants.input_shift, 0)
    clipped = False
    for i in range(len(vector)):
        for part in range(vector.shape[1]):
            value = widen(snapshot[i, part], up)
            vector[i, part], lost = narrow(value, down, constants.factor_max, constants)
            clipped |= lost
    return clipped


@kernel
def load_noise(vector: Array, column: Array, threshold: Any, constants: Constants) -> None:
    """The threshold times a table's column, whose entries are at most 1."""
    for i in range(len(vector)):
        for part in range(vector.shape[1]):
            product = threshold * column[i, part]
            vector[i, part], _ = narrow(
                product, constants.basis_fraction, constants.factor_max, constants
            )


@kernel
def project(vector: Array, matrix: Array, weights: Array, constants: Constants) -> bool:
    """v ← matrixᴴ·v."""
    clipped = False
    for k in range(len(vector)):
        clipped |= _weigh(vector, matrix, k, weights, constants)
    for k in range(len(vector)):
        put(vector, k, get(weights, k))
    return clipped


@kernel
def absorb(factor: Array, vector: Array, k: int, constants: Constants) -> bool:
    return _rotate_columns(factor[k, k:], vector[k:], constants)


@kernel
def chase(basis: Array, factor: Array, vector: Array, k: int, constants: Constants) -> bool:
    if is_zero(get(vector, k)):
        return False
    norm, clipped = rotate_rows(basis, factor, get(vector, k + 1), get(vector, k), k, constants)
    number, lost = store_norm(norm, constants)
    put(vector, k + 1, number)
    return clipped | lost | _restore_triangle(factor, k, constants)


@kernel
def sink(basis: Array, factor: Array, k: int, constants: Constants) -> bool:
    swap_rows(basis, factor, k)
    return _restore_triangle(factor, k, constants)


@kernel
def swap_rows(basis: Array, factor: Array, k: int) -> None:
    _swap(factor[: k + 2, k], factor[: k + 2, k + 1])
    _swap(basis[k], basis[k + 1])


@kernel
def lift(basis: Array, factor: Array, k: int, constants: Constants) -> bool:
    clipped = False
    if not is_zero(get(factor[k], k)):
        keep, zero = get(factor[k], k + 1), get(factor[k], k)
        _, clipped = rotate_rows(basis, factor, keep, zero, k, constants)
    _swap(factor[k, k:], factor[k + 1, k:])
    factor[k + 1, k, :] = 0
    return clipped


@kernel
def exchange(factor: Array, vector: Array, k: int) -> None:
    _swap(factor[k, k:], vector[k:])


@kernel
def cancel(factor: Array, vector: Array, constants: Constants) -> tuple[bool, bool]:
    """Returns whether the last column turned weak, and whether it clipped."""
    last = len(vector) - 1
    is_complex = vector.shape[1] == 2
    norm, weak = hyperbolic_norm(get(factor[last], last), get(vector, last), is_complex, constants)
    number, clipped = store_norm(norm, constants)
    put(factor[last], last, number)
    return weak, clipped


@kernel
def compare(factor: Array, threshold: Any, constants: Constants) -> bool:
    last = len(factor) - 1
    is_complex = factor.shape[2] == 2
    level = (threshold, threshold * 0)
    return hyperbolic_norm(get(factor[last], last), level, is_complex, constants)[1]


def _decay_fixed(word: Any, dither: int, constants: Constants) -> Any:
    shift = constants.decay_shift
    return word + (((dither >> (32 - shift)) - constants.decay_code * word) >> shift)


def _decay_float(word: Any, dither: int, constants: Constants) -> Any:
    return word - constants.decay * word


_decay = fixed_or_float(_decay_fixed, _decay_float)


@kernel
def forget(factor: Array, dither: int, constants: Constants) -> None:
    """⌊β·r + u⌋ with u spread evenly over [0, 1): no bias, no dead band and no growth."""
    for k in range(len(factor)):
        for i in range(k, len(factor)):
            for part in range(factor.shape[2]):
                factor[k, i, part] = _decay(factor[k, i, part], dither, constants)


@kernel
def orthogonalise(basis: Array, i: int, j: int, constants: Constants) -> bool:
    """q_j −= ρ·q_i, with ρ = q_iᴴ·q_j, or (‖q_i‖² − 1)/2 when i = j."""
    (real, imaginary), clipped = _dot(basis[i], basis[j], constants.basis_max, constants)
    if i == j and real == 0:
        # No scaling brings back a column that an upset has emptied.
        basis[j, :, :] = 0
        basis[j, :, 0] = constants.refill_code
        return False
    if i == j:
        real = halve(real - one(basis, constants))
    weight = (-real, -imaginary)
    return clipped | _add_scaled(basis[j], weight, basis[i], constants.basis_max, constants)


@kernel
def restart(
    basis: Array, factor: Array, table: Array, threshold: Any, constants: Constants
) -> None:
    for k in range(len(basis)):
        basis[k, :, :] = 0
        basis[k, k, 0] = one(basis, constants)
        load_noise(factor[k], table[k], threshold, constants)


@kernel
def split_signal(
    vector: Array, basis: Array, signal: Array, keep: bool, weights: Array, constants: Constants
) -> bool:
    """Keep or remove v's projection on the columns listed in `signal`, one at a time."""
    clipped = False
    for k in signal:
        clipped |= _weigh(vector, basis, k, weights, constants)
    sign = 1 if keep else -1
    if keep:
        vector[:, :] = 0
    for k in signal:
        real, imaginary = get(weights, k)
        weight = (sign * real, sign * imaginary)
        clipped |= _add_scaled(vector, weight, basis[k], constants.factor_max, constants)
    return clipped


@kernel
def _weigh(vector: Array, matrix: Array, k: int, weights: Array, constants: Constants) -> bool:
    weight, clipped = _dot(matrix[k], vector, constants.factor_max, constants)
    put(weights, k, weight)
    return clipped


@kernel
def _dot(column: Array, vector: Array, largest: int, constants: Constants) -> tuple[Number, bool]:
    """columnᴴ·vector, summed at full width and rounded once."""
    real = imaginary = vector[0, 0] * 0
    for i in range(len(vector)):
        (qr, qi), (vr, vi) = get(column, i), get(vector, i)
        real += qr * vr + qi * vi
        imaginary += qr * vi - qi * vr
    real, a = narrow(real, constants.basis_fraction, largest, constants)
    imaginary, b = narrow(imaginary, constants.basis_fraction, largest, constants)
    return (real, imaginary), a | b


@kernel
def _add_scaled(
    target: Array, weight: Number, column: Array, largest: int, constants: Constants
) -> bool:
    """target += weight·column, with one rounding for each word."""
    shift = constants.basis_fraction
    wr, wi = weight
    clipped = False
    for i in range(len(target)):
        (tr, ti), (qr, qi) = get(target, i), get(column, i)
        tr, a = narrow(widen(tr, shift) + wr * qr - wi * qi, shift, largest, constants)
        ti, b = narrow(widen(ti, shift) + wr * qi + wi * qr, shift, largest, constants)
        put(target, i, (tr, ti))
        clipped |= a | b
    return clipped


@kernel
def rotate_rows(
    basis: Array, factor: Array, keep: Number, zero: Number, k: int, constants: Constants
) -> tuple[Any, bool]:
    """Rotate rows k and k + 1, and Q with them, as would fold `zero` into `keep` below it."""
    is_complex = factor.shape[2] == 2
    rotation, norm = make_rotation(keep, zero, is_complex, constants)
    lower, upper = factor[: k + 2, k + 1], factor[: k + 2, k]
    clipped = rotate(lower, upper, rotation, constants.factor_max, constants)
    mirrored = conjugate(rotation, constants)
    return norm, clipped | rotate(basis[k + 1], basis[k], mirrored, constants.basis_max, constants)


@kernel
def _restore_triangle(factor: Array, k: int, constants: Constants) -> bool:
    return _rotate_columns(factor[k, k:], factor[k + 1, k:], constants)


@kernel
def _rotate_columns(keep: Array, zero: Array, constants: Constants) -> bool:
    """Rotate two columns so that the first entry of `zero` vanishes."""
    if is_zero(get(zero, 0)):
        return False
    rotation, _ = make_rotation(get(keep, 0), get(zero, 0), keep.shape[1] == 2, constants)
    clipped = rotate(keep, zero, rotation, constants.factor_max, constants)
    zero[0, :] = 0
    return clipped


@kernel
def _swap(first: Array, second: Array) -> None:
    for i in range(len(first)):
        for part in range(first.shape[1]):
            first[i, part], second[i, part] = second[i, part], first[i, part]
