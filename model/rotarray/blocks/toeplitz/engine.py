"""What a Toeplitz design's engines offer: give first rows and shifts, get their factors."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotarray.block.engine import Engine
from rotarray.errors import InputError
from rotarray.support.arguments import as_numbers


@dataclass(frozen=True, eq=False)
class Factors:
    """T + shift·I = Rᵀ·diag(signs)·R. Several first rows give each array a further, first axis.

    Values are exact, so two engines agree bit for bit when their arrays are equal.
    """

    R: NDArray[np.float64]
    """(n, n) Upper triangular."""
    signs: NDArray[np.int8]
    """(n,) ±1; as many are negative as eigenvalues of T + shift·I are."""
    reflection: NDArray[np.float64]
    """(n − 1,) Starting with t₁/t₀. The sign changes where |ρ| > 1."""
    overflow: NDArray[np.bool_]
    """(n,) Whether the input, or a value of this row or an earlier one, was clipped."""
    singular: NDArray[np.bool_]
    """(n,) Whether the pivot of this row or an earlier one was nearly zero."""

    @property
    def flagged(self) -> NDArray[np.bool_]:
        """Whether a flag was raised anywhere in the matrix."""
        return np.asarray(self.overflow[..., -1] | self.singular[..., -1])

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The arrays by name, as `rotarray track` stores them."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


class ToeplitzEngine(Engine):
    """Factors Toeplitz matrices of one order, each independently of the others."""

    def factor(self, first_rows: ArrayLike, shift: ArrayLike | None = None) -> Factors:
        """Factor one first row, or each row of a matrix of them.

        `shift` is one number, or one for each first row; the design's if none is given.
        """
        given = checked_rows(first_rows, self.plan.order)
        stack = given.shape[:-1]
        shifts = checked_shifts(self.design.shift if shift is None else shift, stack)
        inputs = np.concatenate([given, shifts[..., None]], axis=-1)
        arrays = self.push(inputs.reshape(-1, self.plan.order + 1)).arrays().values()
        return Factors(*(array.reshape(*stack, *array.shape[1:]) for array in arrays))


def checked_rows(first_rows: ArrayLike, order: int) -> NDArray[np.float64]:
    """One real first row of `order` entries, or a matrix of them."""
    rows = _real(first_rows, "first_rows")
    if rows.ndim not in (1, 2) or rows.shape[-1] != order:
        raise InputError(
            f"first_rows has shape {rows.shape}. Give the design's order of {order} entries, "
            "or one row of as many for each matrix."
        )
    return rows


def checked_shifts(shift: ArrayLike, stack: tuple[int, ...]) -> NDArray[np.float64]:
    shifts = _real(shift, "shift")
    if shifts.shape not in ((), stack):
        raise InputError(f"shift has shape {shifts.shape}. Give a number, or one a first row.")
    return np.broadcast_to(shifts, stack)


def _real(values: ArrayLike, name: str) -> NDArray[np.float64]:
    array = as_numbers(values, name)
    if np.iscomplexobj(array):
        raise InputError(
            f"{name} is complex, and the array is real. Use toeplitz_rdr, in floating point."
        )
    return array.astype(np.float64, copy=False)
