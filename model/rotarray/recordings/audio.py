"""WAV, FLAC and whatever else libsndfile decodes. Integer samples are scaled to ±1."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
import soundfile

from rotarray.recordings.binary import Bytes, binary_matrix
from rotarray.recordings.matrix import Array, Matrix, truncated

_PCM = 1
_EXTENSIBLE = 0xFFFE
# What programs that write to a pipe leave in place of the data's length.
_UNKNOWN_LENGTHS = {0xFFFFFFFF, 0x7FFFFFFF, 0x7FFFF000, 0x80000000}
_EXACTLY_SEEKABLE = ("PCM_", "FLOAT", "DOUBLE", "ULAW", "ALAW")
_DECODED_AT_ONCE = 1 << 14


@dataclass(frozen=True)
class _Wave:
    """What a WAV header promises."""

    order: Literal["little", "big"]
    encoding: int
    channels: int
    sample_rate: int
    row_bytes: int
    offset: int
    length: int


def open_wave(path: Path) -> Matrix:
    """libsndfile passes over a truncated file in silence, and lacks PCM wider than 32 bits."""
    data = Bytes.of_file(path)
    wave = _header(path, data)
    if wave.encoding == _PCM and 4 * wave.channels < wave.row_bytes <= 8 * wave.channels:
        return _wide_pcm(path, data, wave)
    matrix = open_audio(path)
    found = data.size - wave.offset
    if found < wave.length:
        return replace(
            matrix, cut_short=f"it has {found:,} of its {wave.length:,} bytes of samples"
        )
    return matrix


def open_audio(path: Path) -> Matrix:
    with path.open("rb") as stream, soundfile.SoundFile(stream.fileno(), closefd=False) as sound:
        if not (sound.seekable() and sound.subtype.startswith(_EXACTLY_SEEKABLE)):
            return _decoded_in_order(path, sound)

        def read(rows: slice, columns: slice) -> Array:
            with path.open("rb") as stream:
                values: Array = soundfile.read(
                    stream.fileno(), start=rows.start, stop=rows.stop, always_2d=True, closefd=False
                )[0]
            if len(values) < rows.stop - rows.start:
                raise truncated(str(path), f"it ends at sample {rows.start + len(values):,}")
            return values[:, columns]

        return Matrix(
            str(path), sound.frames, sound.channels, False, read, sound.samplerate, oriented=True
        )


def _decoded_in_order(path: Path, sound: soundfile.SoundFile) -> Matrix:
    spool, rows = Bytes.spool(), 0
    while len(block := sound.read(_DECODED_AT_ONCE, "float32", always_2d=True)):
        spool.stream.write(block.tobytes())
        rows += len(block)
    matrix = binary_matrix(str(path), spool, 0, (rows, sound.channels), np.dtype(np.float32))
    return replace(matrix, sample_rate=sound.samplerate, oriented=True)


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
    if b"ds64" in chunks:
        length = number(chunks[b"ds64"] + 8, 8)
    elif length in _UNKNOWN_LENGTHS:
        length = data.size - offset
    encoding = number(form + 24, 2) if number(form, 2) == _EXTENSIBLE else number(form, 2)
    channels, rate, row_bytes = number(form + 2, 2), number(form + 4, 4), number(form + 12, 2)
    if rate == 0:
        raise ValueError("its sample rate is 0")
    return _Wave(order, encoding, channels, rate, row_bytes, offset, length)


def _wide_pcm(path: Path, data: Bytes, wave: _Wave) -> Matrix:
    size = wave.row_bytes // wave.channels
    shape = (wave.length // wave.row_bytes, wave.channels)
    stored = binary_matrix(str(path), data, wave.offset, shape, np.dtype(f"V{size}"))

    def read(rows: slice, columns: slice) -> Array:
        words = stored.read(rows, columns)
        octets = words.view(np.uint8).reshape(*words.shape, size)
        padded = np.zeros((*words.shape, 8), np.uint8)
        padded[..., :size] = octets if wave.order == "big" else octets[..., ::-1]
        return np.asarray(padded.view(">i8")[..., 0] / 2.0**63)

    return replace(stored, read=read, sample_rate=wave.sample_rate, oriented=True)
