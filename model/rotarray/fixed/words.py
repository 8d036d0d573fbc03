"""Single words and numbers: rounding, saturation and counting bits."""

from typing import Any

from numba import types
from numba.extending import intrinsic

from rotarray.fixed.jit import Array, Constants, Number, fixed_or_float, kernel


@intrinsic  # type: ignore[untyped-decorator]
def leading_zeros(_: Any, word: Any) -> Any:
    """Of an int64's 64 bits."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctlz(arguments[0], context.get_constant(types.boolean, False))

    return word(word), generate


@kernel
def get(vector: Array, index: int) -> Number:
    real = vector[index, 0]
    return real, vector[index, 1] if vector.shape[1] == 2 else real * 0


@kernel
def put(vector: Array, index: int, number: Number) -> None:
    vector[index, 0] = number[0]
    if vector.shape[1] == 2:
        vector[index, 1] = number[1]


@kernel
def round_half_up(value: int, shift: int) -> int:
    return (value + ((1 << shift) >> 1)) >> shift


@kernel
def shift_left(value: int, shift: int) -> int:
    """A negative shift goes right, and truncates."""
    return value << shift if shift >= 0 else value >> -shift


@kernel
def saturate(value: int, largest: int) -> tuple[int, bool]:
    held = min(max(value, -largest - 1), largest)
    return held, held != value


def _narrow_fixed(total: Any, shift: int, largest: int, constants: Constants) -> tuple[Any, bool]:
    return saturate((total + ((constants.rounds << shift) >> 1)) >> shift, largest)


def _narrow_float(total: Any, shift: int, largest: int, constants: Constants) -> tuple[Any, bool]:
    return total, False


narrow = fixed_or_float(_narrow_fixed, _narrow_float)
"""Store a full-width sum: round it once, by the design's rule, and saturate."""


def _widen_fixed(value: Any, shift: int) -> Any:
    return value << shift


def _widen_float(value: Any, shift: int) -> Any:
    return value


widen = fixed_or_float(_widen_fixed, _widen_float)
"""Give a value `shift` more fraction bits."""


def _halve_fixed(value: Any) -> Any:
    return value >> 1


def _halve_float(value: Any) -> Any:
    return value / 2


halve = fixed_or_float(_halve_fixed, _halve_float)


@kernel
def one(like: Array, constants: Constants) -> Any:
    """1 in the basis's format."""
    return widen(like.dtype.type(1), constants.basis_fraction)
