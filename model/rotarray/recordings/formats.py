"""Tell a file's format and open it."""

from pathlib import Path

from rotarray.recordings.matrix import Matrix
from rotarray.recordings.options import ReadOptions


def open_matrix(path: Path, options: ReadOptions, channels: int | None) -> Matrix:
    from rotarray.recordings.audio import open_audio
    from rotarray.recordings.numpy_files import open_npy

    return (open_npy if path.suffix == ".npy" else open_audio)(path, options)
