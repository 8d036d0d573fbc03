"""Writing traces to an NPZ or a CSV file, block by block."""

import csv
import shutil
import tempfile
import zipfile
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from rotarray.support.files import atomic_path

TRACE_FORMAT = 1
_COUNTS = ("rank", "overflow", "crowded")


class NamedArrays(Protocol):
    def arrays(self) -> dict[str, NDArray[Any]]: ...


def write_traces(path: Path, traces: Iterable[NamedArrays]) -> None:
    """Store consecutive traces as `numpy.savez` would store their join, with `format` added."""
    with atomic_path(path) as scratch, ExitStack() as stack:
        spools: dict[str, _Spool] = {}
        for trace in traces:
            for name, array in trace.arrays().items():
                if name not in spools:
                    # Beside the output, because the temporary folder may be held in memory.
                    file = stack.enter_context(tempfile.TemporaryFile(dir=scratch.parent))
                    spools[name] = _Spool(file, array)
                spools[name].append(array)
        with zipfile.ZipFile(scratch, "w") as archive:
            with archive.open("format.npy", "w") as member:
                np.save(member, np.int64(TRACE_FORMAT))
            for name, spool in spools.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    spool.move_to(member)


def write_results(path: Path, traces: Iterable[NamedArrays]) -> None:
    """Store one CSV row for each result: its number, rank and flags, and any singular values."""
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        table, written = csv.writer(file, lineterminator="\n"), 0
        for number, trace in enumerate(traces):
            arrays = trace.arrays()
            count = len(arrays["rank"])
            columns = {"result": np.arange(written, written + count)}
            columns |= {name: arrays[name].astype(int) for name in _COUNTS if name in arrays}
            if "spectra" in arrays:
                columns |= {f"value_{k}": values for k, values in enumerate(arrays["spectra"].T)}
            if number == 0:
                table.writerow(columns)
            table.writerows(zip(*(column.tolist() for column in columns.values()), strict=True))
            written += count


class _Spool:
    def __init__(self, file: IO[bytes], like: NDArray[Any]) -> None:
        self._file, self._type, self._row_shape = file, like.dtype.str, like.shape[1:]
        self._rows = 0

    def append(self, array: NDArray[Any]) -> None:
        self._file.write(array.tobytes())
        self._rows += len(array)

    def move_to(self, member: IO[bytes]) -> None:
        shape = (self._rows, *self._row_shape)
        header = {"descr": self._type, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(member, header)
        self._file.seek(0)
        shutil.copyfileobj(self._file, member, 1 << 20)
        self._file.close()
