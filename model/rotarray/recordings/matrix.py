"""A stored matrix that is read a piece at a time, and views that rearrange one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.errors import InputError

Array = NDArray[Any]


@dataclass(frozen=True)
class Matrix:
    """What every format is reduced to. `read` takes two slices with explicit bounds."""

    name: str
    rows: int
    columns: int
    is_complex: bool
    read: Callable[[slice, slice], Array]
    sample_rate: float | None = None
    oriented: bool = False
    """The format itself says that each row is one instant."""
    labels: tuple[str, ...] = ()
    """The columns' names, where the file has a header."""
    cut_short: str | None = None
    """Evidence that rows are missing after the last whole one."""
    faults: Mapping[int, str] = field(default_factory=dict)
    """For rows that hold NaN in place of something unreadable: where and what that was."""
    units: tuple[str, ...] = ()
    """The columns' units, where the file states any."""
    breaks: Mapping[int, str] = field(default_factory=dict)
    """For rows that do not continue the one before: why."""
    start_time: float | None = None
    """In seconds, on the file's own clock."""
    columns_chosen: bool = False
    """The reader has applied `--columns` itself."""

    def read_rows(self, start: int, stop: int) -> Array:
        return self.read(slice(start, stop), slice(0, self.columns))

    def transposed(self) -> "Matrix":
        if self.cut_short:
            raise truncated(self.name, self.cut_short)
        return replace(
            self,
            faults={},
            rows=self.columns,
            columns=self.rows,
            read=lambda rows, columns: self.read(columns, rows).T,
            labels=(),
            units=(),
        )

    def with_columns(self, kept: Sequence[int]) -> "Matrix":
        indices = list(kept)
        return replace(
            self,
            columns=len(indices),
            read=lambda rows, columns: self.read_rows(rows.start, rows.stop)[:, indices[columns]],
            labels=tuple(self.labels[index] for index in indices) if self.labels else (),
            units=tuple(self.units[index] for index in indices) if self.units else (),
        )

    def scaled(self, factors: Array | float) -> "Matrix":
        """Every column times one factor, or each times its own."""
        each = np.broadcast_to(np.asarray(factors, np.float64), self.columns)
        return replace(self, read=lambda rows, columns: self.read(rows, columns) * each[columns])

    def paired(self) -> "Matrix":
        """Columns I, Q, I, Q, … as complex channels."""

        def read(rows: slice, columns: slice) -> Array:
            parts = self.read(rows, slice(2 * columns.start, 2 * columns.stop))
            return np.ascontiguousarray(parts, dtype=np.float64).view(np.complex128)

        return replace(
            self,
            columns=self.columns // 2,
            is_complex=True,
            read=read,
            labels=(),
            units=self.units[::2],
        )


def truncated(name: str, evidence: str, whole_rows: int = 0) -> InputError:
    salvage = f", or give --stop {whole_rows} to use what is there" if whole_rows else ""
    return InputError(f"{name} is cut short: {evidence}. Copy or record it again{salvage}.")


def side_by_side(parts: Sequence[Matrix], name: str) -> Matrix:
    """Files of equal length and rate as the channels of one recording."""
    rated = [part for part in parts if part.sample_rate is not None]
    for part in rated[1:]:
        if part.sample_rate != rated[0].sample_rate:
            raise InputError(
                f"{rated[0].name} is sampled at {rated[0].sample_rate:g} Hz but {part.name} at "
                f"{part.sample_rate:g} Hz. Resample them to one rate."
            )
    return Matrix(
        name,
        min(part.rows for part in parts),
        sum(part.columns for part in parts),
        any(part.is_complex for part in parts),
        lambda rows, columns: np.hstack([p.read_rows(rows.start, rows.stop) for p in parts])[
            :, columns
        ],
        rated[0].sample_rate if rated else None,
        oriented=True,
        units=tuple(unit for part in parts for unit in part.units or [""] * part.columns),
        breaks={row: cause for part in parts for row, cause in part.breaks.items()},
    )


def matrix_shape(name: str, shape: Sequence[int], dtype: np.dtype[Any]) -> tuple[int, int]:
    """An array's shape as rows and columns: a vector is one column, and spare unit axes go."""
    if dtype.kind not in "iufc":
        raise InputError(
            f"{name} holds values of type {dtype}, not numbers. "
            "Save a numeric samples × channels matrix."
        )
    sizes = list(shape) if len(shape) <= 2 else [size for size in shape if size != 1]
    if len(sizes) > 2:
        raise InputError(
            f"{name} has {len(sizes)} dimensions ({' × '.join(map(str, shape))}). "
            "Save one samples × channels slice of it."
        )
    rows, columns, *_ = *sizes, 1, 1
    return rows, columns


def in_memory(name: str, array: Array) -> Matrix:
    values = array.reshape(matrix_shape(name, array.shape, array.dtype))
    rows, columns = values.shape
    return Matrix(name, rows, columns, values.dtype.kind == "c", lambda r, c: values[r, c])
