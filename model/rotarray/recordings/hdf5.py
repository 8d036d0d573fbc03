"""HDF5 files, and MAT files of v7.3, which are HDF5. Both are streamed."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from rotarray.recordings.matlab import MOST_ELEMENTS
from rotarray.recordings.matrix import Array, Matrix, in_memory, matrix_shape
from rotarray.recordings.options import ReadOptions
from rotarray.recordings.time_columns import without_time
from rotarray.recordings.units import stated_rate
from rotarray.recordings.variables import Variable, chosen_variable

_NUMERIC = {"double", "single"} | {f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)}
_PARTS = {("real", "imag"), ("re", "im"), ("r", "i"), ("i", "q")}


def open_hdf5(path: Path, options: ReadOptions, channels: int | None) -> Matrix:
    variables, unreadable = {}, []
    # The file stays open for as long as one of its datasets is in use.
    for name, item in _walk("", h5py.File(path, "r"), ()):
        title = f"{path} ({name})"
        if item is None:
            unreadable.append(name)
            continue
        for key, value in _rates_among(item.attrs):
            load = partial(in_memory, title, np.array(value))
            variables[f"{name}.{key}".lstrip(".")] = Variable((), load)
        if not isinstance(item, h5py.Dataset):
            continue
        if _is_numeric(item):
            shape = item.shape[::-1] if "MATLAB_class" in item.attrs else item.shape
            variables[name] = Variable(shape, partial(_dataset, title, item))
        elif item.ndim == 1 and (fields := _numeric_fields(item)):
            load = partial(_table, title, item, fields, options, channels)
            variables[name] = Variable((len(item), len(fields)), load)
    return chosen_variable(path, variables, options, channels, unreadable)


def _walk(name: str, item: Any, ancestors: tuple[Any, ...]) -> Iterator[tuple[str, Any]]:
    """Groups and datasets, named as in MATLAB; None stands for what cannot be looked into."""
    if item in ancestors or not isinstance(item, h5py.Group | h5py.Dataset):
        return
    inner = (*ancestors, item)
    if "MATLAB_object_decode" in item.attrs:
        if _class(item) not in ("string", "datetime", "function_handle"):
            yield f"{name}, a {_class(item)},", None
    elif isinstance(item, h5py.Group):
        yield name, item
        for key in item:
            # A link would repeat a dataset, or lead to a file that the user did not name.
            if not key.startswith("#") and isinstance(item.get(key, getlink=True), h5py.HardLink):
                yield from _walk(f"{name}.{key}".lstrip("."), item[key], inner)
    elif item.shape is None or "MATLAB_empty" in item.attrs:
        return
    elif h5py.check_ref_dtype(item.dtype) is not h5py.Reference:
        yield name, item
    elif item.size > MOST_ELEMENTS:
        yield name, None
    elif "MATLAB_class" in item.attrs or "MATLAB_class" in item.parent.attrs:
        # A structure array keeps each field as references with no class.
        owner, _, field = name.rpartition(".")
        for index, reference in enumerate(np.ravel(item[()]), 1):
            is_cell = _class(item) == "cell"
            element = f"{name}{{{index}}}" if is_cell else f"{owner}({index}).{field}"
            yield from _walk(element, item.file[reference], inner)


def _class(item: Any) -> str:
    return np.bytes_(item.attrs.get("MATLAB_class", b"double")).decode()


def _rates_among(attributes: Any) -> Iterator[tuple[str, float]]:
    for key in attributes:
        if stated_rate(key, 0.5):
            try:
                yield key, float(np.asarray(attributes[key]).item())
            except (ValueError, TypeError):
                continue


def _is_numeric(dataset: Any) -> bool:
    names = tuple(name.lower() for name in dataset.dtype.names or ())
    return (dataset.dtype.kind in "iufc" or names in _PARTS) and _class(dataset) in _NUMERIC


def _numeric_fields(dataset: Any) -> list[str]:
    return [name for name in dataset.dtype.names or () if dataset.dtype[name].kind in "iuf"]


def _table(
    name: str, dataset: Any, fields: list[str], options: ReadOptions, channels: int | None
) -> Matrix:
    """A list of records, with one field a column."""

    def read(rows: slice, columns: slice) -> Array:
        records = dataset[rows]
        return np.column_stack([records[field] for field in fields[columns]])

    matrix = Matrix(name, len(dataset), len(fields), False, read, oriented=True, labels=(*fields,))
    return without_time(matrix, range(len(fields)), options, channels)


def _dataset(name: str, dataset: Any) -> Matrix:
    parts = dataset.dtype.names
    dtype = np.dtype(np.complex128) if parts else dataset.dtype
    height, width = matrix_shape(name, dataset.shape, dtype)
    axes = [axis for axis, size in enumerate(dataset.shape) if size != 1 or dataset.ndim <= 2]

    def read(rows: slice, columns: slice) -> Array:
        spans = dict(zip(axes, (rows, columns), strict=False))
        values = np.asarray(dataset[tuple(spans.get(axis, 0) for axis in range(dataset.ndim))])
        if parts:
            values = values.astype([(part, np.float64) for part in parts]).view(dtype)
        return values.reshape(rows.stop - rows.start, -1)

    matrix = Matrix(name, height, width, dtype.kind == "c", read)
    return matrix.transposed() if "MATLAB_class" in dataset.attrs else matrix
