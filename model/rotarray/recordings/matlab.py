"""MAT files: v7.3 (HDF5) is streamed; SciPy loads the earlier versions whole."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from rotarray.recordings.matrix import Array, Matrix, in_memory, matrix_shape
from rotarray.recordings.variables import chosen_variable

_NUMERIC = {"double", "single"} | {f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)}


def open_mat(path: Path, variable: str | None) -> Matrix:
    """Fields of a structure are named as in MATLAB: `capture.samples`."""
    from scipy.io import loadmat

    arrays = dict(_numeric_arrays(loadmat(str(path), appendmat=False), ""))
    shapes = {name: array.shape for name, array in arrays.items()}
    return chosen_variable(
        path, shapes, lambda name: in_memory(f"{path} ({name})", arrays[name]), variable
    )


def _numeric_arrays(values: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Array]]:
    for name, value in values.items():
        if not isinstance(value, np.ndarray) or name.startswith("__"):
            continue
        if value.dtype.kind in "iufc":
            yield prefix + name, value
        elif value.dtype.names and value.size == 1:
            fields = {field: value[field].item() for field in value.dtype.names}
            yield from _numeric_arrays(fields, f"{prefix}{name}.")


def open_hdf5(path: Path, variable: str | None) -> Matrix:
    """A v7.3 MAT file, or a plain HDF5 file."""
    import h5py

    datasets: dict[str, Any] = {}

    def collect(name: str, item: Any) -> None:
        if name.startswith("#") or not isinstance(item, h5py.Dataset) or item.shape is None:
            return
        kind = np.bytes_(item.attrs.get("MATLAB_class", b"double")).decode()
        numeric = item.dtype.kind in "iufc" or item.dtype.names == ("real", "imag")
        if numeric and kind in _NUMERIC and "MATLAB_empty" not in item.attrs:
            datasets[name.replace("/", ".")] = item

    # The file stays open for as long as one of its datasets is in use.
    h5py.File(path, "r").visititems(collect)
    shapes = {
        name: item.shape[::-1] if "MATLAB_class" in item.attrs else item.shape
        for name, item in datasets.items()
    }
    return chosen_variable(
        path, shapes, lambda name: _dataset(f"{path} ({name})", datasets[name]), variable
    )


def _dataset(name: str, dataset: Any) -> Matrix:
    in_parts = dataset.dtype.names is not None
    dtype = np.dtype(np.complex128) if in_parts else dataset.dtype
    height, width = matrix_shape(name, dataset.shape, dtype)
    axes = [axis for axis, size in enumerate(dataset.shape) if size != 1 or dataset.ndim <= 2]

    def read(rows: slice, columns: slice) -> Array:
        spans = dict(zip(axes, (rows, columns), strict=False))
        values = np.asarray(dataset[tuple(spans.get(axis, 0) for axis in range(dataset.ndim))])
        if in_parts:
            values = values.astype([("real", np.float64), ("imag", np.float64)]).view(dtype)
        return values.reshape(rows.stop - rows.start, -1)

    matrix = Matrix(name, height, width, dtype.kind == "c", read)
    return matrix.transposed() if "MATLAB_class" in dataset.attrs else matrix
