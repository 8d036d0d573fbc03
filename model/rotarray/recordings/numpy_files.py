"""NPY and NPZ files. Pickled objects are never loaded."""

from pathlib import Path

from numpy.lib import format as npy

from rotarray.recordings.binary import Bytes, binary_matrix
from rotarray.recordings.matrix import Matrix, matrix_shape
from rotarray.recordings.options import ReadOptions


def open_npy(path: Path, options: ReadOptions) -> Matrix:
    data = Bytes.of_file(path)
    old = npy.read_magic(data.stream) == (1, 0)
    shape, by_column, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(
        data.stream
    )
    rows, columns = matrix_shape(str(path), shape, dtype)
    if by_column:
        return binary_matrix(
            str(path), data, data.stream.tell(), (columns, rows), dtype
        ).transposed()
    return binary_matrix(str(path), data, data.stream.tell(), (rows, columns), dtype)
