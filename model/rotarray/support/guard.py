"""No job writes over a file that it reads.

Readers call `note_input`, and writers `refuse_input`. What they remember lasts as long as the
outermost `guarded` call, which the command line puts around every command.
"""

import os
import weakref
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

from rotarray.errors import InputError

FileName = str | os.PathLike[str]
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


@dataclass
class _Job:
    inputs: dict[Path, bool] = field(default_factory=dict)
    """For each file read, whether the job's result carries its protection on."""
    outputs: dict[Path, FileName] = field(default_factory=dict)
    """The files still to be written, and what the user called them."""


_running: ContextVar[tuple[_Job, ...]] = ContextVar("running jobs", default=())
_carried: dict[int, list[Path]] = {}


def guarded(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Make each call a job, within which no file that is read can be written.

    The result, such as a design or an open recording, protects the files that it came from in any
    later job that is given it.
    """

    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        job = _Job()
        token = _running.set((*_running.get(), job))
        try:
            for argument in (*arguments, *keywords.values()):
                note_input(*_carried.get(id(argument), ()))
            result = function(*arguments, **keywords)
        finally:
            _running.reset(token)
        if sources := [path for path, is_carried in job.inputs.items() if is_carried]:
            with suppress(TypeError):  # A list or a number cannot be followed.
                weakref.finalize(result, _carried.pop, id(result), None)
                _carried[id(result)] = sources
        return result

    return call


def note_input(*paths: FileName, carried: bool = True) -> None:
    """Protect files that are being read, and stop now if one is a planned output."""
    for path in paths:
        for job in _running.get():
            job.inputs[Path(path).absolute()] = carried
            for output, name in job.outputs.items():
                if is_same_file(output, path):
                    raise also_an_input(name)


def plan_output(path: FileName) -> None:
    """Announce an output, so that a clash shows when the input is opened and not after the work."""
    refuse_input(path)
    for job in _running.get()[-1:]:
        job.outputs[Path(path).absolute()] = path


def note_written(path: FileName) -> None:
    """From now on the job may read its own output."""
    for job in _running.get():
        job.outputs.pop(Path(path).absolute(), None)


def refuse_input(path: FileName) -> None:
    """Stop if `path` is, under any name or link, a file that the job has read."""
    for job in _running.get()[:1]:
        if any(is_same_file(path, source) for source in job.inputs):
            raise also_an_input(path)


def is_same_file(one: FileName, other: FileName) -> bool:
    # A writer makes missing folders, so `missing/../file` must count as `file`.
    try:
        return Path(os.path.realpath(one)).samefile(os.path.realpath(other))
    except (OSError, ValueError):
        return False


def also_an_input(output: FileName) -> InputError:
    return InputError(f"the output {output} is also an input. Choose another output name.")
