"""A recording: checked samples × channels, read in blocks."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.recordings import layout
from rotarray.recordings.formats import open_matrix
from rotarray.recordings.matrix import Array, Matrix, in_memory, truncated
from rotarray.recordings.options import ReadOptions
from rotarray.recordings.several import as_one, check_order
from rotarray.support.files import FileName
from rotarray.support.finite import all_finite
from rotarray.support.guard import guarded

_VALUES_PER_READ = 1 << 18


class Recording:
    """Samples × channels, from `open_recording` or `as_recording`.

    Attributes: `name`, `channels`, `samples`, `is_complex`, `sample_rate` in Hz or None, and
    `labels`: the channels' names, or () if the file has none.
    """

    def __init__(self, matrix: Matrix, rows: range, is_complex: bool) -> None:
        self._matrix = matrix
        self._rows = rows
        self._dtype = np.complex128 if is_complex else np.float64
        self.name = matrix.name
        self.channels = matrix.columns
        self.labels = matrix.labels
        self.samples = len(rows)
        self.is_complex = is_complex
        self.sample_rate = None if matrix.sample_rate is None else float(matrix.sample_rate)

    def __repr__(self) -> str:
        kind = "complex" if self.is_complex else "real"
        return f"<Recording {self.name}: {self.samples} samples × {self.channels} {kind} channels>"

    def blocks(self, size: int) -> Iterator[Array]:
        """Float64 or complex128 blocks of `size` rows from the start; the last may be shorter."""
        if size < 1:
            raise InputError(f"the block size is {size}. Give 1 or more.")
        step = size * max(1, _VALUES_PER_READ // (size * self.channels))
        for start in range(0, self.samples, step):
            piece = self._checked(self._rows[start : start + step])
            for offset in range(0, len(piece), size):
                yield piece[offset : offset + size]

    def read(self) -> Array:
        """The whole recording in memory."""
        whole = np.empty((self.samples, self.channels), self._dtype)
        size = max(1, _VALUES_PER_READ // self.channels)
        for index, block in enumerate(self.blocks(size)):
            whole[index * size : (index + 1) * size] = block
        return whole

    @guarded
    def excerpt(self, start: int, stop: int) -> "Recording":
        """Samples `start` to `stop` − 1 as a recording of their own."""
        return Recording(self._matrix, self._rows[start:stop], self.is_complex)

    def _checked(self, rows: range) -> Array:
        with np.errstate(invalid="ignore", over="ignore"):
            values = np.array(self._matrix.read_rows(rows.start, rows.stop), self._dtype, order="C")
        if not all_finite(values):
            row, channel = np.argwhere(~np.isfinite(values))[0]
            what = "NaN" if np.isnan(values[row, channel]) else "infinity"
            fault = self._matrix.faults.get(
                rows[row], f"{what} in row {rows[row] + 1}, channel {channel + 1}"
            )
            raise InputError(
                f"{self.name} has {fault} (sample {rows[row]}). "
                "Repair it, or leave it out with --start, --stop or --columns."
            )
        return values


@guarded
def open_recording(
    paths: FileName | Sequence[FileName],
    options: ReadOptions | None = None,
    *,
    channels: int | None = None,
    is_complex: bool | None = None,
) -> Recording:
    """Open one file, or several whose channels stand side by side.

    `channels` and `is_complex` are what the design expects. They settle a transposed matrix and
    I/Q columns, and the result has exactly that form: real samples widen to complex, and any other
    mismatch raises `InputError`. NaN and infinity raise it when their block is read.
    """
    options = options or ReadOptions()
    files = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(p) for p in paths]
    if not files:
        raise InputError("no recording was given. Name a file, or one file per channel.")
    each = channels if len(files) == 1 else None
    parts = [
        layout.oriented(
            _whole(open_matrix(file, options, each, is_complex), options), options, each, is_complex
        )
        for file in files
    ]
    if options.sample_rate is not None:
        parts = [replace(part, sample_rate=options.sample_rate) for part in parts]
    if len(parts) == 1:
        return _arranged(parts[0], options, channels, is_complex)

    parts = [layout.as_channels(part, options, None, None) for part in parts]
    check_order(files)
    whole = as_one(parts, f"{files[0]} … {files[-1]}", options)
    rest = replace(options, columns=None, iq="none" if options.iq else None)
    return _arranged(whole, rest, channels, is_complex)


@guarded
def as_recording(
    array: ArrayLike | Recording,
    *,
    channels: int | None = None,
    is_complex: bool | None = None,
    sample_rate: float | None = None,
) -> Recording:
    """Wrap samples × channels in memory, or a vector as one channel, with a file's checks.

    A `Recording` is held to `channels` and `is_complex` and passed on.
    """
    options = ReadOptions(sample_rate=sample_rate)
    if isinstance(array, Recording):
        matrix = replace(array._matrix, sample_rate=sample_rate or array.sample_rate)
        matrix = layout.as_channels(matrix, ReadOptions(iq="none"), channels, is_complex)
        return Recording(
            matrix, array._rows, array.is_complex if is_complex is None else is_complex
        )
    try:
        values = np.asarray(array)
    except ValueError as error:
        raise InputError("the array's rows differ in length. Give samples × channels.") from error
    matrix = replace(_not_empty(in_memory("the array", values)), sample_rate=sample_rate)
    if channels is not None:
        matrix = layout.oriented(matrix, options, channels, is_complex)
    recording = _arranged(matrix, options, channels, is_complex)
    for _ in recording.blocks(max(1, _VALUES_PER_READ // recording.channels)):
        pass  # Reading is what finds NaN and infinity.
    return recording


def _whole(matrix: Matrix, options: ReadOptions) -> Matrix:
    """Only a user who says where to stop gets the surviving part of a truncated file."""
    if matrix.cut_short and (options.stop is None or matrix.rows == 0):
        raise truncated(matrix.name, matrix.cut_short, matrix.rows)
    return _not_empty(matrix)


def _not_empty(matrix: Matrix) -> Matrix:
    if matrix.rows < 1 or matrix.columns < 1:
        raise InputError(f"{matrix.name} is empty: it holds no samples. Give another recording.")
    return matrix


def _arranged(
    matrix: Matrix, options: ReadOptions, channels: int | None, is_complex: bool | None
) -> Recording:
    matrix = layout.as_channels(matrix, options, channels, is_complex)
    if options.scale is not None:
        matrix = matrix.scaled(options.factor())
    return Recording(
        matrix, layout.time_range(matrix, options), bool(is_complex or matrix.is_complex)
    )
