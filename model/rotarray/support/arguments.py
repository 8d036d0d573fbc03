"""Checks and conversions of the arguments that the decompositions share."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from rotarray.errors import InputError

Array = NDArray[Any]


def working_type(dtype: DTypeLike, name: str) -> np.dtype[Any]:
    """Single precision stays single; every other numeric type becomes double."""
    given = np.dtype(dtype)
    if given.kind not in "biufc":
        raise InputError(f"{name} must hold real or complex numbers, not {given}.")
    if given.kind == "c":
        return np.dtype(np.complex64 if given.itemsize == 8 else np.complex128)
    return np.dtype(np.float32 if given.kind == "f" and given.itemsize <= 4 else np.float64)


def as_numbers(values: ArrayLike, name: str) -> Array:
    """A finite, C-ordered copy in a working type."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} is not an array: give rows of equal length.") from error
    array = array.astype(working_type(array.dtype, name), order="C")
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds NaN or infinity. Remove or replace those entries.")
    return array


def as_matrix(values: ArrayLike, name: str = "A", *, min_rows: int = 1) -> Array:
    """A finite matrix with at least one column."""
    matrix = as_numbers(values, name)
    if matrix.ndim != 2:
        raise InputError(f"{name} must be a matrix, but has shape {matrix.shape}. Reshape it.")
    if matrix.shape[0] < min_rows or matrix.shape[1] == 0:
        raise InputError(f"{name} is empty: its shape is {matrix.shape}. Give it some data.")
    return matrix


def as_row(values: ArrayLike, length: int, dtype: np.dtype[Any]) -> Array:
    """One row for a tracker whose factors have type `dtype`."""
    row = as_numbers(values, "the row")
    if row.shape != (length,):
        raise InputError(f"the row must have shape ({length},), not {row.shape}.")
    if row.dtype == dtype:
        return row
    if row.dtype.kind == "c" and dtype.kind != "c":
        raise InputError("the row is complex but the tracker is real. Start it as complex.")
    with np.errstate(over="ignore"):
        return as_numbers(row.astype(dtype), f"the row, as {dtype},")


def as_right_hand_side(values: ArrayLike, rows: int) -> Array:
    """A vector, or a matrix of several, for a system of `rows` equations."""
    b = as_numbers(values, "b")
    if b.ndim not in (1, 2) or len(b) != rows:
        raise InputError(f"b must have shape ({rows},) or ({rows}, k), not {b.shape}.")
    return b


def as_count(value: object, name: str, lowest: int = 0, highest: float = math.inf) -> int:
    """A whole number within limits."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        count = int(value)
        if lowest <= count <= highest:
            return count
    limits = f"of at least {lowest}" if highest == math.inf else f"from {lowest} to {highest}"
    raise InputError(f"{name} must be a whole number {limits}, not {value!r}.")


def as_tolerance(value: object, name: str = "tol") -> float:
    """A finite number that is not negative."""
    if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name} must be a finite number of at least 0, not {value!r}.")
    return float(value)


def check_choice(value: object, name: str, choices: Collection[str]) -> None:
    """Refuse an option that is not among `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
