"""Interleaved samples with no header: raw captures, and the data of SigMF."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from rotarray.errors import InputError
from rotarray.recordings.binary import Bytes, binary_matrix
from rotarray.recordings.matrix import Array, Matrix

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
