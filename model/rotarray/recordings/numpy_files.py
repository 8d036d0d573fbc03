"""NPY and NPZ files. Pickled objects are never loaded."""

import zipfile
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from rotarray.errors import InputError
from rotarray.recordings.binary import Bytes, binary_matrix
from rotarray.recordings.matrix import Matrix, matrix_shape
from rotarray.recordings.options import ReadOptions
from rotarray.recordings.variables import Variable, chosen_variable


def open_npy(path: Path) -> Matrix:
    return _matrix(str(path), Bytes.of_file(path))


def open_npz(path: Path, options: ReadOptions, channels: int | None) -> Matrix:
    with zipfile.ZipFile(path) as archive:
        shapes = {}
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as stream:
                    shape, _, dtype = _header(stream)
                if dtype.kind in "iufc":
                    shapes[member.removesuffix(".npy")] = shape

        def load(name: str) -> Matrix:
            with archive.open(f"{name}.npy") as stream:
                return _matrix(f"{path} ({name})", Bytes.spool(stream))

        if not any(member.endswith(".npy") for member in archive.namelist()):
            raise InputError(f"{path} is a ZIP archive with no NumPy array in it. Unpack it first.")
        variables = {name: Variable(shape, partial(load, name)) for name, shape in shapes.items()}
        return chosen_variable(path, variables, options, channels)


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    if npy.read_magic(stream) == (1, 0):
        return npy.read_array_header_1_0(stream)
    return npy.read_array_header_2_0(stream)


def _matrix(name: str, data: Bytes) -> Matrix:
    shape, by_column, dtype = _header(data.stream)
    rows, columns = matrix_shape(name, shape, dtype)
    offset = data.stream.tell()
    if by_column:
        return binary_matrix(name, data, offset, (columns, rows), dtype).transposed()
    return binary_matrix(name, data, offset, (rows, columns), dtype)
