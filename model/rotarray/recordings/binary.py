"""Matrices stored as plain bytes, row after row.

They are read, not mapped: mapped pages would count as resident memory, and a file that shrinks
under a mapping kills the process.
"""

import shutil
import tempfile
import threading
import weakref
from pathlib import Path
from typing import IO, Any

import numpy as np

from rotarray.recordings.matrix import Array, Matrix, truncated

SPOOL_MEMORY = 1 << 24


class Bytes:
    """An open file that threads may read at any offset, closed with its last user."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream = stream
        self.lock = threading.Lock()
        weakref.finalize(self, stream.close)

    @classmethod
    def of_file(cls, path: Path) -> "Bytes":
        return cls(path.open("rb"))

    @classmethod
    def spool(cls, source: IO[bytes] | None = None) -> "Bytes":
        """Scratch space, in memory while small, for what can only be decoded in order."""
        spool = cls(tempfile.SpooledTemporaryFile(SPOOL_MEMORY))  # noqa: SIM115
        if source is not None:
            shutil.copyfileobj(source, spool.stream)
            spool.stream.seek(0)
        return spool

    @property
    def size(self) -> int:
        with self.lock:
            return self.stream.seek(0, 2)

    def read(self, offset: int, count: int) -> bytes:
        with self.lock:
            self.stream.seek(offset)
            return self.stream.read(count)


def binary_matrix(
    name: str, data: Bytes, offset: int, shape: tuple[int, int], dtype: np.dtype[Any]
) -> Matrix:
    height, width = shape
    needed, found = height * width * dtype.itemsize, data.size - offset
    cut_short = None
    if found < needed:
        cut_short = f"it has {max(found, 0):,} of its {needed:,} bytes of samples"
        height = max(found, 0) // (width * dtype.itemsize)

    def run(row: int, column: int, count: int) -> Array:
        found = data.read(offset + (row * width + column) * dtype.itemsize, count * dtype.itemsize)
        if len(found) < count * dtype.itemsize:
            raise truncated(name, "it shrank while it was being read")
        return np.frombuffer(found, dtype)

    def read(rows: slice, columns: slice) -> Array:
        count = columns.stop - columns.start
        if count == width:
            return run(rows.start, 0, (rows.stop - rows.start) * width).reshape(-1, width)
        return np.stack([run(row, columns.start, count) for row in range(rows.start, rows.stop)])

    return Matrix(name, height, width, dtype.kind == "c", read, cut_short=cut_short)
