"""SigMF recordings: a metadata file with its data, or an archive.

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
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from rotarray.errors import InputError
from rotarray.recordings.binary import Bytes
from rotarray.recordings.matrix import Array, Matrix
from rotarray.recordings.raw import interleaved, sample_type
from rotarray.support.guard import note_input

META = ".sigmf-meta"
DATA = ".sigmf-data"


def companions(path: Path) -> list[Path]:
    """The files without which `path` is of no use, even if only its raw samples are read."""
    return [path.with_suffix(META), path.with_suffix(DATA)] if path.suffix in (META, DATA) else []


def open_pair(path: Path) -> Matrix:
    """Open a recording by the name of either of its two files."""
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
    data = Bytes.of_file(data_path)
    return _samples(str(path), meta, data, range(data.size))


def open_archive(path: Path, variable: str | None) -> Matrix:
    """A plain tar archive is read in place; a compressed one is unpacked to scratch space."""
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as zipped:
            stem = _chosen(path, zipped.namelist(), variable)
            with zipped.open(stem + DATA) as stream:
                data = Bytes.spool(stream)
            return _samples(str(path), json.loads(zipped.read(stem + META)), data, range(data.size))
    with tarfile.open(path) as archive:
        stem = _chosen(path, [item.name for item in archive if item.isfile()], variable)
        meta, samples = archive.extractfile(stem + META), archive.extractfile(stem + DATA)
        assert meta is not None and samples is not None
        description = json.load(meta)
        member = archive.getmember(stem + DATA)
        data, start = Bytes.of_file(path), member.offset_data
        if data.read(257, 5) != b"ustar" or member.issparse():
            data, start = Bytes.spool(samples), 0
        return _samples(str(path), description, data, range(start, start + member.size))


def _chosen(path: Path, members: Sequence[str], wanted: str | None) -> str:
    stems = [name.removesuffix(META) for name in members if name.endswith(META)]
    stems = [stem for stem in stems if stem + DATA in members]
    if not stems:
        raise InputError(f"{path} holds no {META} file with its {DATA}. Give a SigMF archive.")
    matching = [stem for stem in stems if wanted in (None, stem, stem.rpartition("/")[2])]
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
    )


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
