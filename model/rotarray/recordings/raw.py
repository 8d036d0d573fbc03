"""Interleaved samples with no header: raw captures, and the data of SigMF."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rotarray.errors import InputError
from rotarray.recordings.binary import Bytes, binary_matrix
from rotarray.recordings.layout import warn
from rotarray.recordings.matrix import Array, Matrix
from rotarray.recordings.options import ReadOptions

_SIGMF_TYPE = re.compile(r"([rc]?)(f32|f64|[iu](?:8|16|32))(_le|_be)?")
_OTHER_NAMES = {
    "complex64": "cf32",
    "complex128": "cf64",
    "float32": "rf32",
    "float64": "rf64",
    "fc32": "cf32",
    "fc64": "cf64",
    "sc16": "ci16",
    "sc8": "ci8",
    "cs16": "ci16",
    "cs8": "ci8",
    **{f"int{bits}": f"ri{bits}" for bits in (8, 16, 32)},
    **{f"uint{bits}": f"ru{bits}" for bits in (8, 16, 32)},
}
SUFFIX_TYPES = {
    **{f".{name}": name for name in ("cu8", "ci8", "cs8", "sc8", "cu16", "ci16", "cs16", "sc16")},
    **{f".{name}": name for name in ("ci32", "cf32", "fc32", "cf64", "fc64")},
    ".cs32": "ci32",
    ".cfile": "cf32",
    ".f32": "rf32",
    ".s16": "ri16",
}
"""Suffixes by which software radios name the sample type."""

_ONE_CHANNEL = re.compile(r"(?<![a-z\d])(ch|chan|channel|rx|ant|mic)[-_]?\d+(?![-_]?\d|ch)", re.I)
_ROWS_JUDGED = 4096


def open_raw(
    path: Path, options: ReadOptions, channels: int | None, is_complex: bool | None
) -> Matrix:
    """A raw file is taken to have the design's channels, where nothing else could be meant."""
    type_name = options.raw_type or SUFFIX_TYPES[path.suffix.lower()]
    count = options.raw_channels
    if count is None:
        if options.columns or (is_complex and not sample_type(type_name)[1] and not options.iq):
            raise InputError(
                "a raw file does not say how many columns it has. "
                "Give --raw-channels, or a complex --raw-type such as ci16_le for I/Q samples."
            )
        count = (channels or 1) * (2 if options.iq in ("pairs", "halves") else 1)
    data = Bytes.of_file(path)
    matrix = interleaved(str(path), data, range(data.size), type_name, count)
    if count > 1 and channels != 1 and matrix.rows:
        signs = [bool(_ONE_CHANNEL.search(path.stem)), _is_one_signal(matrix)]
        if all(signs) if options.raw_channels else any(signs) or not options.raw_type:
            warn(
                f"{path} is read as {count} interleaved channels, but may hold only one. Give one "
                f"file for each channel, or say --raw-channels {count} if it holds them all."
            )
    return matrix


def _is_one_signal(matrix: Matrix) -> bool:
    """Whether each column leads to the next, and the last to the next row's first, alike."""
    with np.errstate(all="ignore"):
        values = matrix.read_rows(0, min(matrix.rows, _ROWS_JUDGED)).astype(complex)
        values -= values.mean()
        stream = values.ravel()
        lags = (np.roll(stream, -1) * stream.conj()).reshape(values.shape).mean(axis=0)
        lags /= np.mean(np.abs(stream) ** 2)
        return bool(abs(lags.mean()) > 0.3 and np.abs(lags - lags.mean()).max() < 0.1)


def sample_type(name: str) -> tuple[np.dtype[Any], bool]:
    """The type of one stored number, and whether two of them make a complex sample."""
    match = _SIGMF_TYPE.fullmatch(_OTHER_NAMES.get(name.lower(), name.lower()))
    if match is None:
        raise InputError(
            f"{name!r} is not a sample type. Give a SigMF type such as cf32_le, ri16_be or cu8, "
            f"or one of {', '.join(_OTHER_NAMES)}."
        )
    order = ">" if match[3] == "_be" else "<"
    return np.dtype(f"{order}{match[2][0]}{int(match[2][1:]) // 8}"), match[1] == "c"


def interleaved(name: str, data: Bytes, span: range, type_name: str, channels: int) -> Matrix:
    """The bytes `span` of `data`, with integers scaled to ±1."""
    dtype, is_complex = sample_type(type_name)
    width = channels * (2 if is_complex else 1)
    rows, spare = divmod(len(span), width * dtype.itemsize)
    stored = binary_matrix(name, data, span.start, (rows, width), dtype)
    half_range = 2.0 ** (8 * dtype.itemsize - 1)

    def scaled(rows: slice, columns: slice) -> Array:
        return stored.read(rows, columns) / half_range - (dtype.kind == "u")

    matrix = replace(stored, oriented=True, read=stored.read if dtype.kind == "f" else scaled)
    if spare:
        evidence = f"{len(span):,} bytes are not whole samples of {channels} × {type_name}"
        matrix = replace(matrix, cut_short=f"{evidence} (check that type and channel count)")
    return matrix.paired() if is_complex else matrix
