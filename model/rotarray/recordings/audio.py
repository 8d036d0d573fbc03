"""WAV, FLAC and whatever else libsndfile decodes."""

from pathlib import Path

import soundfile

from rotarray.recordings.matrix import Array, Matrix
from rotarray.recordings.options import ReadOptions


def open_audio(path: Path, options: ReadOptions) -> Matrix:
    info = soundfile.info(path)

    def read(rows: slice, columns: slice) -> Array:
        return soundfile.read(path, start=rows.start, stop=rows.stop, always_2d=True)[0][:, columns]

    return Matrix(str(path), info.frames, info.channels, False, read, info.samplerate, True)
