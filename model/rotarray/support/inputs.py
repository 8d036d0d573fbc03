"""The forms in which a job takes a recording."""

import os
from collections.abc import Sequence
from pathlib import Path

from numpy.typing import ArrayLike

from rotarray.recordings import ReadOptions, Recording, as_recording, open_recording
from rotarray.support.files import FileName

Source = FileName | Sequence[FileName] | Recording | ArrayLike
"""A recording: its file, one file per channel, an open `Recording`, or samples × channels."""


def source_files(source: object) -> list[Path]:
    """The files that a source names; none if it is in memory or already open."""
    items = source if isinstance(source, list | tuple) else [source]
    return [Path(item) for item in items if isinstance(item, str | os.PathLike)]


def open_source(
    source: Source,
    reading: ReadOptions | None,
    *,
    channels: int | None = None,
    is_complex: bool | None = None,
) -> Recording:
    """The recording, in the form that a design expects."""
    files = source_files(source)
    if files or (isinstance(source, tuple) and not source):
        return open_recording(files, reading, channels=channels, is_complex=is_complex)
    return as_recording(source, channels=channels, is_complex=is_complex)  # type: ignore[arg-type]
