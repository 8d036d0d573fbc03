"""WAV files, also where libsndfile would misread them in silence. Integers are scaled to ±1.

It passes over a truncated file, trusts a stale length, lacks PCM wider than 32 bits, and takes
every sample to sit at the top of its container.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Literal

import numpy as np
import soundfile

from rotarray.recordings.audio import open_audio
from rotarray.recordings.binary import Bytes, binary_matrix
from rotarray.recordings.layout import warn
from rotarray.recordings.matrix import Array, Matrix, truncated

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_COMPANDED = {6: "ALAW", 7: "ULAW"}
# What programs that write to a pipe leave in place of the data's length.
_UNKNOWN_LENGTHS = {0xFFFFFFFF, 0x7FFFFFFF, 0x7FFFF000, 0x80000000}
_USUAL_CHUNKS = (b"LIST", b"id3 ", b"ID3", b"TAG", b"APET", b"cue ", b"bext", b"iXML", b"JUNK")
_PIECE = 1 << 18
_PIECES_JUDGED = 8


@dataclass(frozen=True)
class _Wave:
    """What a WAV header promises."""

    order: Literal["little", "big"]
    encoding: int
    channels: int
    sample_rate: int
    row_bytes: int
    valid_bits: int
    is_extensible: bool
    offset: int
    length: int | None

    @property
    def sample_bytes(self) -> int:
        return self.row_bytes // self.channels

    @property
    def is_plain(self) -> bool:
        """Whether each sample stands alone in its own bytes."""
        sizes = {_PCM: range(1, 9), _FLOAT: (4, 8), **dict.fromkeys(_COMPANDED, (1,))}
        is_whole = self.row_bytes % self.channels == 0 and self.valid_bits <= 8 * self.sample_bytes
        return is_whole and self.sample_bytes in sizes.get(self.encoding, ())


def open_wave(path: Path) -> Matrix:
    data = Bytes.of_file(path)
    wave = _header(path, data)
    found = data.size - wave.offset
    length = found if wave.length is None else wave.length
    if found - length >= wave.row_bytes > 0 and _samples_follow(data, wave, length):
        outcome = "All are read" if wave.is_plain else "Convert it to PCM to read them all"
        warn(
            f"the header of {path} states a length of {length:,} bytes of samples, but {found:,} "
            f"follow, as when a recorder is stopped abruptly. {outcome}."
        )
        length = found if wave.is_plain else length
    matrix = _plain(path, data, wave, min(length, found)) if wave.is_plain else open_audio(path)
    cut_short = f"it has {found:,} of its {length:,} bytes of samples" if found < length else None
    return replace(matrix, cut_short=cut_short)


def _header(path: Path, data: Bytes) -> _Wave:
    order: Literal["little", "big"] = "big" if data.read(0, 4) == b"RIFX" else "little"

    def number(offset: int, size: int) -> int:
        return int.from_bytes(data.read(offset, size), order)

    chunks: dict[bytes, int] = {}
    position = 12
    while b"data" not in chunks:
        if position + 8 > data.size or not data.read(position, 4).strip(b"\0"):
            raise truncated(str(path), "it ends before its samples begin")
        chunks[data.read(position, 4)] = position + 8
        length = number(position + 4, 4)
        position += 8 + length + length % 2
    if b"fmt " not in chunks:
        raise ValueError("it has no format chunk")
    form, offset = chunks[b"fmt "], chunks[b"data"]
    stated: int | None = None if length in _UNKNOWN_LENGTHS else length
    if b"ds64" in chunks:
        stated = number(chunks[b"ds64"] + 8, 8)
    is_extensible = number(form, 2) == _EXTENSIBLE
    encoding = number(form + 24 if is_extensible else form, 2)
    channels, rate, row_bytes = number(form + 2, 2), number(form + 4, 4), number(form + 12, 2)
    bits = (is_extensible and number(form + 18, 2)) or number(form + 14, 2)
    if rate == 0 or channels == 0:
        raise ValueError("its sample rate or its channel count is 0")
    return _Wave(order, encoding, channels, rate, row_bytes, bits, is_extensible, offset, stated)


def _pieces(data: Bytes, start: int, stop: int) -> Iterator[bytes]:
    """The pieces of a span that are not all zeros."""
    pieces = (data.read(at, min(_PIECE, stop - at)) for at in range(start, stop, _PIECE))
    return (piece for piece in pieces if piece.count(0) < len(piece))


def _samples_follow(data: Bytes, wave: _Wave, length: int) -> bool:
    """Whether what comes after the stated length is neither another chunk nor padding."""
    end = wave.offset + length
    for start in {end, end + length % 2}:
        chunk = data.read(start, 8)
        fits = start + 8 + int.from_bytes(chunk[4:], wave.order) <= data.size
        if chunk.startswith(_USUAL_CHUNKS) or (re.match(rb"\w[\w ]{3}", chunk) and fits):
            return False
    return length == 0 or any(_pieces(data, end, data.size))


def _plain(path: Path, data: Bytes, wave: _Wave, length: int) -> Matrix:
    size, order = wave.sample_bytes, "<" if wave.order == "little" else ">"
    shape = (length // wave.row_bytes, wave.channels)
    kind = "f" if wave.encoding == _FLOAT else {1: "u", 2: "i", 4: "i", 8: "i"}.get(size, "V")
    stored = binary_matrix(str(path), data, wave.offset, shape, np.dtype(f"{order}{kind}{size}"))
    is_low = wave.encoding == _PCM and size == 4 and _is_padded_above(path, data, wave, length)

    def read(rows: slice, columns: slice) -> Array:
        words = stored.read(rows, columns)
        if subtype := _COMPANDED.get(wave.encoding):
            form = {"format": "RAW", "subtype": subtype, "channels": 1, "samplerate": 1}
            return np.reshape(soundfile.read(io.BytesIO(words.tobytes()), **form)[0], words.shape)
        if kind == "V":
            return _odd_sized(words, wave.order)
        if kind == "f":
            return words
        return np.asarray((words << 8 if is_low else words) / 2.0 ** (8 * size - 1) - (kind == "u"))

    return replace(stored, read=read, sample_rate=wave.sample_rate, oriented=True)


def _odd_sized(words: Array, order: str) -> Array:
    """Integers of 3, 5, 6 or 7 bytes: each is read with its neighbour's bytes, which then go."""
    size = words.itemsize
    whole = 4 if size < 4 else 8
    spare = bytes(whole - size)
    padded = spare + words.tobytes() if order == "little" else words.tobytes() + spare
    dtype = f"{'<' if order == 'little' else '>'}i{whole}"
    wide: Array = np.ndarray(words.size, dtype, padded, strides=(size,))
    return np.reshape((wide >> 8 * len(spare)) * 2.0 ** (1 - 8 * size), words.shape)


def _is_padded_above(path: Path, data: Bytes, wave: _Wave, length: int) -> bool:
    """Whether 24 bits sit at the bottom of 32, as ALSA's S24_LE has them, and not at the top."""
    pieces = _pieces(data, wave.offset, wave.offset + length - length % 4)
    sample = b"".join(islice(pieces, _PIECES_JUDGED if wave.valid_bits == 24 else 1))
    words = np.frombuffer(sample, "<i4" if wave.order == "little" else ">i4")
    if not len(words) or wave.valid_bits not in (24, 32):
        return False
    low = (words << 8) >> 8
    wraps = not (words >> 24).any() and 4 * low.var() < words.var()
    if wave.valid_bits == 32:
        if wraps:
            warn(f"{path} states 32 bits but holds 24 under a zero byte, and is read as 24 bits.")
        return bool(wraps)
    is_padded = not (words >> 24).any() or (low == words).all()
    if (words & 0xFF).any():
        # With both ends in use, the wrong reading is noise over the whole range.
        return bool(is_padded or 4 * (words << 8).var() < words.var())
    if is_padded and not wraps and not wave.is_extensible:
        warn(
            f"{path} does not show at which end of 32 bits its 24 lie. They are taken to be at the "
            "top; if the samples are 256 times too small, give --scale 256."
        )
    return bool(wraps)
