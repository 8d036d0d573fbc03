"""FLAC, compressed WAV and whatever else libsndfile decodes. Integer samples are scaled to ±1."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

from rotarray.recordings.binary import Bytes, binary_matrix
from rotarray.recordings.matrix import Array, Matrix, truncated

_EXACTLY_SEEKABLE = ("PCM_", "FLOAT", "DOUBLE", "ULAW", "ALAW")
_DECODED_AT_ONCE = 1 << 14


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
