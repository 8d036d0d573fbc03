"""FLAC, compressed WAV and whatever else libsndfile decodes. Integer samples are scaled to ±1."""

import os
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

from rotarray.recordings.binary import Bytes, binary_matrix
from rotarray.recordings.matrix import Array, Matrix, truncated

_EXACTLY_SEEKABLE = ("PCM_", "FLOAT", "DOUBLE", "ULAW", "ALAW")
_DECODED_AT_ONCE = 1 << 14


def sound_name(path: Path) -> str | bytes:
    """A name that libsndfile can open, in any script. On Windows it cannot take a descriptor."""
    return str(path.absolute()) if sys.platform == "win32" else os.fsencode(path.absolute())


def open_audio(path: Path) -> Matrix:
    name = sound_name(path)
    with soundfile.SoundFile(name) as sound:
        if not (sound.seekable() and sound.subtype.startswith(_EXACTLY_SEEKABLE)):
            return _decoded_in_order(path, sound)

        def read(rows: slice, columns: slice) -> Array:
            values: Array = soundfile.read(name, start=rows.start, stop=rows.stop, always_2d=True)[
                0
            ]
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
