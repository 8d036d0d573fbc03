"""EDF and BDF, with their + forms, in physical units, through the edfio package.

edfio would map or load the whole file, so it is shown the header and a few records at a time.
"""

import io
import math
from pathlib import Path
from typing import Any

import numpy as np

from rotarray.recordings.binary import Bytes
from rotarray.recordings.layout import warn
from rotarray.recordings.matrix import Array, Matrix, truncated
from rotarray.recordings.options import ReadOptions
from rotarray.recordings.signals import Signal, chosen_signals, reader_library

# Fields of the header, whose fixed part and each signal's part take 256 bytes.
_BLOCK = 256
_SUBTYPE, _RECORDS, _SIGNALS = slice(192, 197), slice(236, 244), slice(252, 256)
_BYTES_BEFORE_COUNTS = 216


def open_edf(path: Path, options: ReadOptions) -> Matrix:
    edfio, data, name = reader_library("edfio", "edf", path), Bytes.of_file(path), str(path)
    count = int(data.read(0, _BLOCK).ljust(_BLOCK, b"0")[_SIGNALS])
    header = data.read(0, _BLOCK * (count + 1))
    if len(header) < _BLOCK * (count + 1):
        raise truncated(name, "it ends inside its header")
    is_bdf = header[0] == 0xFF
    counts = header[_BLOCK + _BYTES_BEFORE_COUNTS * count :][: 8 * count]
    record_bytes = (3 if is_bdf else 2) * sum(int(counts[8 * k :][:8]) for k in range(count))
    if not record_bytes:
        raise ValueError("it holds no signal")
    records, spare = divmod(data.size - len(header), record_bytes)
    stated = int(header[_RECORDS])  # −1 while it is being recorded.
    cut_short = None
    if records < stated or (spare and records != stated) or not records:
        cut_short = f"it has {records:,} whole records" + f" of {stated:,}" * (stated > records)
        if not records:
            raise truncated(name, cut_short)
    elif 0 <= stated < records:
        warn(f"{path} states {stated:,} records but holds {records:,}. All are read.")
    if header[_SUBTYPE].endswith(b"+D"):
        warn(f"{path} is marked as discontinuous, but its records are read end to end.")

    def signals_in(first: int, stop: int) -> Any:
        patched = bytearray(header)
        patched[_RECORDS] = f"{stop - first:<8}".encode()
        patched += data.read(len(header) + first * record_bytes, (stop - first) * record_bytes)
        parse = edfio.read_bdf if is_bdf else edfio.read_edf
        return parse(io.BytesIO(patched), header_encoding="latin-1").signals

    stored = signals_in(0, 1)
    signals = [
        Signal(s.label, s.physical_dimension, s.sampling_frequency, s.label.lower() != "status")
        for s in stored
    ]
    chosen = chosen_signals(name, signals, options)
    each = stored[chosen[0]].samples_per_data_record

    def read(rows: slice, columns: slice) -> Array:
        first = rows.start // each
        found = signals_in(first, math.ceil(rows.stop / each))
        values = np.column_stack([found[k].data for k in chosen[columns]])
        return values[rows.start - first * each : rows.stop - first * each]

    return Matrix(
        name,
        records * each,
        len(chosen),
        False,
        read,
        signals[chosen[0]].sample_rate,
        oriented=True,
        labels=tuple(signals[k].label for k in chosen),
        units=tuple(signals[k].unit for k in chosen),
        cut_short=cut_short,
        columns_chosen=True,
    )
