"""National Instruments' TDMS, with its scaling applied, through the npTDMS package."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import numpy as np

from rotarray.errors import InputError
from rotarray.recordings import units
from rotarray.recordings.binary import Bytes
from rotarray.recordings.layout import warn
from rotarray.recordings.matrix import Array, Matrix, truncated
from rotarray.recordings.options import ReadOptions
from rotarray.recordings.signals import Signal, chosen_signals, reader_library
from rotarray.recordings.time_columns import column_steps, names_no_channel, names_time

# A segment opens with a tag, flags, a version, its length after these, and its metadata's length.
_LEAD_IN = 28
_BIG_ENDIAN = 1 << 6


def open_tdms(path: Path, options: ReadOptions) -> Matrix:
    """One group of the file is the recording."""
    nptdms, data = reader_library("nptdms", "tdms", path), Bytes.of_file(path)
    cut_short = _unfinished_segment(data)
    data.stream.seek(0)
    with _log_as_warnings(nptdms, path, is_quiet=bool(cut_short)):
        # Given a stream, it ignores the index file, which may be stale.
        file = nptdms.TdmsFile.open(data.stream)
        groups = {
            group.name: numeric
            for group in file.groups()
            if (numeric := [c for c in group.channels() if len(c) and c.dtype.kind in "iufc"])
        }
    if not groups and cut_short:
        raise truncated(str(path), cut_short)
    group = _chosen_group(path, groups, options.variable)
    name, stored = f"{path} ({group})", groups[group]

    def matrix_of(channels: list[Any]) -> Matrix:
        def read(rows: slice, columns: slice) -> Array:
            count = rows.stop - rows.start
            with data.lock:
                return np.column_stack([c.read_data(rows.start, count) for c in channels[columns]])

        is_complex = any(channel.dtype.kind == "c" for channel in channels)
        return Matrix(name, min(map(len, channels)), len(channels), is_complex, read)

    signals = [_signal(channel) for channel in stored]
    chosen = chosen_signals(name, signals, options)
    matrix, longest = matrix_of([stored[k] for k in chosen]), max(len(stored[k]) for k in chosen)
    if matrix.rows < longest:
        cut_short = cut_short or f"its channels have {matrix.rows:,} to {longest:,} samples"
    rate = signals[chosen[0]].sample_rate
    for channel, signal in zip(stored, signals, strict=True):
        if not rate and names_time(signal.label):
            steps = column_steps(matrix_of([channel]), 0)
            seconds = units.seconds_in(signal.unit) or float(steps.mean < 1)
            rate = units.rate_of(steps.mean * seconds) if steps.even else None
    return Matrix(
        name,
        matrix.rows,
        matrix.columns,
        matrix.is_complex,
        matrix.read,
        rate,
        oriented=True,
        labels=tuple(signals[k].label for k in chosen),
        units=tuple(signals[k].unit for k in chosen),
        cut_short=cut_short,
        columns_chosen=True,
    )


def _signal(channel: Any) -> Signal:
    properties = channel.properties
    rate = units.stated_rate("wf_increment", float(properties.get("wf_increment", 0)))
    unit = str(properties.get("unit_string", units.unit_in(channel.name)))
    return Signal(channel.name, unit, rate, not names_no_channel(channel.name))


def _chosen_group(path: Path, groups: dict[str, list[Any]], wanted: str | None) -> str:
    if not groups:
        raise InputError(f"{path} is empty: it holds no samples. Give another recording.")
    matching = [name for name in groups if wanted in (None, name)]
    if len(matching) != 1:
        listing = ", ".join(f"{name} ({len(c[0])} × {len(c)})" for name, c in groups.items())
        raise InputError(f"{path} holds the groups {listing}. Choose one with --variable.")
    return matching[0]


def _unfinished_segment(data: Bytes) -> str | None:
    """npTDMS passes in silence over a file that ends within a segment's first bytes."""
    position, size = 0, data.size
    while position + _LEAD_IN <= size:
        lead_in = data.read(position, _LEAD_IN)
        order: Literal["big", "little"] = "big" if lead_in[4] & _BIG_ENDIAN else "little"
        position += _LEAD_IN + int.from_bytes(lead_in[12:20], order)
    return None if position == size else "its last segment is unfinished"


@contextmanager
def _log_as_warnings(nptdms: Any, path: Path, *, is_quiet: bool) -> Iterator[None]:
    """npTDMS prints its doubts, such as a scaling that it cannot apply."""
    doubts: dict[str, None] = {}

    def keep(record: logging.LogRecord) -> bool:
        doubts[record.getMessage()] = None
        return False

    handler = nptdms.log.log_manager.console_handler
    handler.addFilter(keep)
    try:
        yield
    finally:
        handler.removeFilter(keep)
    for doubt in () if is_quiet else doubts:
        warn(f"{path} may be misread: {doubt}.")
