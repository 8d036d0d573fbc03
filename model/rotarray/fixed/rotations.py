"""Rotations in whichever arithmetic the design and the engine call for."""

import math
from typing import Any

from rotarray.fixed import cordic, multiplier
from rotarray.fixed.jit import Array, Constants, Number, Rotation, fixed_or_float, kernel
from rotarray.fixed.words import saturate


@kernel
def is_zero(number: Number) -> bool:
    """An entry that is zero already gets no rotation, which leaves every bit as it is."""
    return bool(number[0] == 0 and number[1] == 0)


def _make_fixed(
    keep: Number, zero: Number, is_complex: bool, constants: Constants
) -> tuple[Rotation, Any]:
    if constants.stages:
        return cordic.make_rotation(keep, zero, is_complex, constants)
    return multiplier.make_rotation(keep, zero, constants)


def _make_float(
    keep: Number, zero: Number, is_complex: bool, constants: Constants
) -> tuple[Rotation, Any]:
    # Forgetting takes silence down to subnormal numbers, whose squares would vanish.
    size = max(abs(keep[0]), abs(keep[1]), abs(zero[0]), abs(zero[1]))
    a, b, c, d = keep[0] / size, keep[1] / size, zero[0] / size, zero[1] / size
    norm = math.sqrt(a * a + b * b + c * c + d * d)
    return (a / norm, b / norm, c / norm, d / norm), norm * size


make_rotation = fixed_or_float(_make_fixed, _make_float)
"""The rotation that folds the nonzero `zero` into `keep`, and their norm, not saturated."""


def _hyperbolic_fixed(
    keep: Number, zero: Number, is_complex: bool, constants: Constants
) -> tuple[Any, bool]:
    if constants.stages:
        return cordic.hyperbolic_norm(keep, zero, is_complex, constants)
    return multiplier.hyperbolic_norm(keep, zero, constants)


def _hyperbolic_float(
    keep: Number, zero: Number, is_complex: bool, constants: Constants
) -> tuple[Any, bool]:
    kept, removed = math.hypot(keep[0], keep[1]), math.hypot(zero[0], zero[1])
    return math.sqrt(abs(kept - removed)) * math.sqrt(kept + removed), kept <= removed


hyperbolic_norm = fixed_or_float(_hyperbolic_fixed, _hyperbolic_float)
"""√||keep|² − |zero|²|, not saturated, and whether `zero` is at least as large as `keep`."""


def _rotate_fixed(
    first: Array, second: Array, rotation: Rotation, largest: int, constants: Constants
) -> bool:
    if constants.stages:
        return cordic.rotate(first, second, rotation, largest, constants)
    return multiplier.rotate(first, second, rotation, largest, constants)


def _rotate_float(
    first: Array, second: Array, rotation: Rotation, largest: int, constants: Constants
) -> bool:
    return multiplier.rotate(first, second, rotation, largest, constants)


rotate = fixed_or_float(_rotate_fixed, _rotate_float)
"""Rotate each pair of entries of two vectors; `first` is on the side that was kept."""


def _conjugate_fixed(rotation: Rotation, constants: Constants) -> Rotation:
    a, b, c, d = rotation
    return (~a, ~b, c, d) if constants.stages else (a, -b, c, -d)


def _conjugate_float(rotation: Rotation, constants: Constants) -> Rotation:
    a, b, c, d = rotation
    return a, -b, c, -d


conjugate = fixed_or_float(_conjugate_fixed, _conjugate_float)
"""What Q's columns need when R's rows get `rotation`."""


def _store_fixed(norm: Any, constants: Constants) -> tuple[Number, bool]:
    held, clipped = saturate(norm, constants.factor_max)
    return (held, 0), clipped


def _store_float(norm: Any, constants: Constants) -> tuple[Number, bool]:
    return (norm, 0.0), False


store_norm = fixed_or_float(_store_fixed, _store_float)
"""A norm as a number in the factor's format."""
