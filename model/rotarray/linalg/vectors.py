"""The short loops that the compiled steps are made of.

Their indices are unsigned because Numba's test for a negative index stops a loop from vectorising.
"""

from typing import Any, cast

import numpy as np
from numba.extending import register_jitable

from rotarray.support.arguments import Array
from rotarray.support.compiled import Function

Index = int | np.intp
"""A constant is passed as np.intp, because for a literal Numba compiles the callee again."""

ONE = np.float32(1)
"""A literal that does not widen single precision."""


def inner(function: Function, fastmath: tuple[str, ...] = ("contract",)) -> Function:
    """Mark a step that allocates nothing and is compiled into its callers.

    It gets no Python wrapper and no reference counts, which take longer than a short rotation.
    Called from Python, it is interpreted.
    """
    options = {"_nrt": False, "error_model": "numpy", "fastmath": set(fastmath)}
    return cast(Function, register_jitable(**options)(function))


def inner_sum(function: Function) -> Function:
    """An inner step whose sum may be taken in any order."""
    return inner(function, ("contract", "reassoc"))


@inner
def size(x: Any) -> Any:
    """|x| to within √2, without a square root."""
    return abs(x.real) + abs(x.imag)


@inner
def squared(x: Any) -> Any:
    """|x|²."""
    return x.real * x.real + x.imag * x.imag


@inner_sum
def dot(x: Array, y: Array) -> Any:
    """Σ x[j]·y[j], over the length of x."""
    total = x.dtype.type(0)
    for j in range(np.uintp(len(x))):
        total += x[j] * y[j]
    return total


@inner_sum
def vdot(x: Array, y: Array) -> Any:
    """Σ conj(x[j])·y[j], over the length of x."""
    total = x.dtype.type(0)
    for j in range(np.uintp(len(x))):
        total += np.conj(x[j]) * y[j]
    return total


@inner
def add_multiple(y: Array, weight: Any, x: Array) -> None:
    """y += weight·x, over the length of x."""
    for j in range(np.uintp(len(x))):
        y[j] += weight * x[j]


@inner
def add_conjugate(y: Array, weight: Any, x: Array) -> None:
    """y += weight·conj(x), over the length of x."""
    for j in range(np.uintp(len(x))):
        y[j] += weight * np.conj(x[j])


@inner
def scale_vector(x: Array, factor: Any) -> None:
    """x ← factor·x."""
    for j in range(np.uintp(len(x))):
        x[j] *= factor


@inner
def norm(x: Array) -> float:
    """The 2-norm, free of overflow and underflow."""
    total = float(vdot(x, x).real)
    if 1e-30 < total < 1e30:
        return float(np.sqrt(total))
    largest = 1e-300
    for value in x:
        largest = max(largest, size(value))
    inverse, total = 1 / largest, 0.0
    for value in x:
        total += squared(value * inverse)
    return largest * float(np.sqrt(total))
