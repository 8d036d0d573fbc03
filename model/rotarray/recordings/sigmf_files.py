"""SigMF recordings: a metadata file with its data, a collection of those, or an archive.

The sigmf package maps the whole data file and rounds to float32, so it serves as the tests' oracle
and not as the reader.
"""

import json
import math
import tarfile
import zipfile
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rotarray.errors import InputError
from rotarray.recordings.binary import Bytes
from rotarray.recordings.layout import warn
from rotarray.recordings.matrix import Array, Matrix, truncated
from rotarray.recordings.options import ReadOptions
from rotarray.recordings.raw import interleaved, sample_type
from rotarray.recordings.several import as_one
from rotarray.support.guard import note_input

META = ".sigmf-meta"
DATA = ".sigmf-data"
COLLECTION = ".sigmf-collection"
_CLOCK_SLACK = 0.01  # Seconds; a host stamps its captures no better.


class _Stream(NamedTuple):
    matrix: Matrix
    frequency: float | None


def companions(path: Path) -> list[Path]:
    """The files without which `path` is of no use, even if only its raw samples are read."""
    return [path.with_suffix(META), path.with_suffix(DATA)] if path.suffix in (META, DATA) else []


def open_pair(path: Path) -> Matrix:
    """Open a recording by the name of either of its two files."""
    return _pair(path).matrix


def open_collection(path: Path, options: ReadOptions) -> Matrix:
    """The collection's recordings as channels, in its order."""
    members = {name: path.parent / f"{name}{META}" for name in _stream_names(path.read_bytes())}
    for name, member in members.items():
        note_input(*companions(member))
        if options.variable in (None, name) and not member.is_file():
            raise InputError(f"{path} has no {member.name} beside it. Copy that recording too.")
    names = (
        [*members] if options.variable is None else [_chosen(path, [*members], options.variable)]
    )
    return _together(path, [_pair(members[name]) for name in names], options)


def _stream_names(text: bytes) -> list[str]:
    """Before version 1.1 a stream was a pair of its name and hash, and not an object."""
    streams = json.loads(text)["collection"]["core:streams"]
    names = [stream["name"] if isinstance(stream, dict) else stream[0] for stream in streams]
    if not names:
        raise ValueError("it lists no recording")
    return [name.removesuffix(META) for name in names]


def _together(path: Path, streams: Sequence[_Stream], options: ReadOptions) -> Matrix:
    if len(streams) == 1:
        return streams[0].matrix
    tunings = sorted({stream.frequency for stream in streams if stream.frequency is not None})
    if len(tunings) > 1:
        warn(
            f"the recordings of {path} are tuned from {tunings[0]:,.0f} to {tunings[-1]:,.0f} Hz, "
            "but are read as the channels of one array. Choose one with --variable."
        )
    parts = [stream.matrix for stream in streams]
    for part in parts:
        if part.cut_short and (options.stop is None or not part.rows):
            raise truncated(part.name, part.cut_short, min(each.rows for each in parts))
    return as_one(parts, str(path), options)


def _pair(path: Path) -> _Stream:
    meta_path = path.with_suffix(META)
    if not meta_path.is_file():
        raise InputError(
            f"{path} has no {meta_path.name} beside it. "
            "Copy that file too, or give --raw-type and --raw-channels."
        )
    meta = json.loads(meta_path.read_bytes())
    data_path = path.with_suffix(DATA)
    if dataset := meta["global"].get("core:dataset"):
        data_path = path.with_name(Path(dataset).name)
    if not data_path.is_file():
        raise InputError(f"{meta_path} has no {data_path.name} beside it. Copy that file too.")
    note_input(meta_path, data_path)
    if collection := meta["global"].get("core:collection"):
        note_input(path.with_name(Path(collection).name + COLLECTION))
    data = Bytes.of_file(data_path)
    return _Stream(_samples(str(path), meta, data, range(data.size)), _frequency(meta))


def open_archive(path: Path, options: ReadOptions) -> Matrix:
    """A plain tar archive is read in place; a compressed one is unpacked to scratch space."""
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as zipped:

            def unpacked(member: str) -> tuple[Bytes, range]:
                with zipped.open(member) as stream:
                    data = Bytes.spool(stream)
                return data, range(data.size)

            return _archived(path, zipped.namelist(), unpacked, options)
    with tarfile.open(path) as archive:

        def located(member: str) -> tuple[Bytes, range]:
            item, data = archive.getmember(member), Bytes.of_file(path)
            if data.read(257, 5) != b"ustar" or item.issparse():
                return Bytes.spool(archive.extractfile(item)), range(item.size)
            return data, range(item.offset_data, item.offset_data + item.size)

        return _archived(path, [item.name for item in archive if item.isfile()], located, options)


def _archived(
    path: Path,
    members: Sequence[str],
    locate: Callable[[str], tuple[Bytes, range]],
    options: ReadOptions,
) -> Matrix:
    def content(member: str) -> bytes:
        data, span = locate(member)
        return data.read(span.start, len(span))

    stems = [name.removesuffix(META) for name in members if name.endswith(META)]
    stems = [stem for stem in stems if stem + DATA in members]
    if not stems:
        raise InputError(f"{path} holds no {META} file with its {DATA}. Give a SigMF archive.")
    wanted: Sequence[str | None] = [options.variable]
    collections = [name for name in members if name.endswith(COLLECTION)]
    if options.variable is None and len(collections) == 1:
        wanted = _stream_names(content(collections[0]))
    streams = []
    for stem in (_chosen(path, stems, name) for name in wanted):
        meta = json.loads(content(stem + META))
        name = f"{path} ({stem})" if len(wanted) > 1 else str(path)
        streams.append(_Stream(_samples(name, meta, *locate(stem + DATA)), _frequency(meta)))
    return _together(path, streams, options)


def _chosen(path: Path, stems: Sequence[str], wanted: str | None) -> str:
    matching = [stem for stem in stems if wanted is None or f"/{stem}".endswith(f"/{wanted}")]
    if len(matching) != 1:
        raise InputError(f"{path} holds the recordings {', '.join(stems)}. Choose with --variable.")
    return matching[0]


def _samples(name: str, meta: dict[str, Any], data: Bytes, span: range) -> Matrix:
    overall = meta["global"]
    type_name = overall["core:datatype"]
    channels = _count(overall, "core:num_channels", 1)
    dtype, is_complex = sample_type(type_name)
    row_bytes = channels * dtype.itemsize * (2 if is_complex else 1)
    span = span[: max(0, len(span) - _count(overall, "core:trailing_bytes", 0))]

    # A capture may open with bytes that are not samples.
    pieces, position, sample = [], 0, _count(overall, "core:offset", 0)
    for index, capture in enumerate(meta.get("captures", [])):
        if header := _count(capture, "core:header_bytes", 0):
            first = max(sample, _count(capture, "core:sample_start", 0)) if index else sample
            end = position + (first - sample) * row_bytes
            pieces.append(span[position:end])
            position, sample = end + header, first
    pieces.append(span[position:])
    parts = [interleaved(name, data, piece, type_name, channels) for piece in pieces]

    rate = float(overall.get("core:sample_rate") or 0)
    return replace(
        parts[-1],
        rows=sum(part.rows for part in parts),
        read=_end_to_end([part for part in parts if part.rows]),
        sample_rate=rate if 0 < rate < math.inf else None,
        breaks=_breaks(meta.get("captures", []), _count(overall, "core:offset", 0), rate),
    )


def _frequency(meta: dict[str, Any]) -> float | None:
    captures = meta.get("captures") or [{}]
    return captures[0].get("core:frequency")  # type: ignore[no-any-return]


def _breaks(captures: Sequence[dict[str, Any]], offset: int, rate: float) -> dict[int, str]:
    """Where a capture changes the tuning, or does not follow the one before in time."""
    breaks = {}
    for before, after in pairwise(captures):
        start = _count(after, "core:sample_start", 0)
        length = start - _count(before, "core:sample_start", 0)
        causes = []
        old, new = before.get("core:frequency"), after.get("core:frequency")
        if old is not None and new is not None and old != new:
            causes.append(f"its frequency is retuned from {old / 1e6:.9g} to {new / 1e6:.9g} MHz")
        # Without the key, a capture's place in the stream is its place in the file.
        places = [each.get("core:global_index") for each in (before, after)]
        if places[1] is not None:
            first = start - length if places[0] is None else places[0]
            if lost := places[1] - first - length:
                causes.append(f"it has a gap of {lost:,} samples")
        elif rate > 0 and abs(gap := _seconds_between(before, after, length / rate)) > _CLOCK_SLACK:
            causes.append(f"it has a gap of {gap:.3g} s")
        if causes:
            breaks[start - offset] = " and ".join(causes)
    return breaks


def _seconds_between(before: dict[str, Any], after: dict[str, Any], duration: float) -> float:
    try:
        first, second = (datetime.fromisoformat(each["core:datetime"]) for each in (before, after))
        return (second - first).total_seconds() - duration
    except (KeyError, ValueError, TypeError):
        return 0.0


def _count(section: dict[str, Any], key: str, least: int) -> int:
    value = section.get(key, least)
    if not isinstance(value, int | float) or value < least or value != int(value):
        raise ValueError(f"{key} is {value!r}, not a whole number from {least}")
    return int(value)


def _end_to_end(parts: Sequence[Matrix]) -> Callable[[slice, slice], Array]:
    starts = [0, *accumulate(part.rows for part in parts)]

    def read(rows: slice, columns: slice) -> Array:
        pieces = []
        for index in range(
            bisect_right(starts, rows.start) - 1, bisect_right(starts, rows.stop - 1)
        ):
            first, last = max(rows.start, starts[index]), min(rows.stop, starts[index + 1])
            pieces.append(
                parts[index].read(slice(first - starts[index], last - starts[index]), columns)
            )
        return np.concatenate(pieces)

    return read
