"""What `verify` is asked and what it finds, for any kind of design."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from rotarray.errors import CheckError
from rotarray.recordings import ReadOptions
from rotarray.support.progress import Progress, silent
from rotarray_flow.support.inputs import Source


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
