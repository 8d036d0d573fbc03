"""What `verify` is asked and what it finds, for any kind of design."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from numpy.typing import ArrayLike

from rotarray.errors import CheckError
from rotarray.progress import Progress, silent
from rotarray.recordings import ReadOptions, Recording, as_recording, open_recording

FileName = str | os.PathLike[str]
Source = FileName | Sequence[FileName] | Recording | ArrayLike
"""A recording: its file, one file per channel, an open `Recording`, or samples × channels."""


@dataclass(frozen=True)
class Request:
    """The arguments of `verify`. The engines' names are checked, and there is at least one."""

    recording: Source | None
    reading: ReadOptions | None
    engines: tuple[str, ...]
    folder: Path | None
    progress: Progress = silent
    agreement: float | None = None
    """The least agreement with the SVD that passes; without it, agreement is only reported."""


@dataclass(frozen=True)
class Check:
    """One line of a verdict."""

    name: str
    status: Literal["passed", "failed", "skipped", "noted"]
    """A figure that was held to no limit is only noted."""
    detail: str
    figures: Mapping[str, float] = field(default_factory=dict)
    """What was measured, for programs to read."""


def attempt(name: str, check: Callable[[], str]) -> Check:
    """Run a check that returns what it showed, or raises `CheckError`."""
    try:
        return Check(name, "passed", check())
    except CheckError as error:
        return Check(name, "failed", str(error))


def source_files(source: object) -> list[Path]:
    """The files that a source names; none if it is in memory or already open."""
    items = source if isinstance(source, list | tuple) else [source]
    return [Path(item) for item in items if isinstance(item, str | os.PathLike)]


def open_source(
    source: Source, reading: ReadOptions | None, *, channels: int, is_complex: bool
) -> Recording:
    """The recording, in the form that a design expects."""
    if files := source_files(source):
        return open_recording(files, reading, channels=channels, is_complex=is_complex)
    return as_recording(source, channels=channels, is_complex=is_complex)  # type: ignore[arg-type]
