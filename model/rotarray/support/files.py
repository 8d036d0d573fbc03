"""Atomic output: a file is either its earlier self or wholly new."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rotarray.errors import InputError
from rotarray.support import guard
from rotarray.support.guard import FileName as FileName

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


@contextmanager
def atomic_path(path: FileName) -> Iterator[Path]:
    """Yield a scratch path with `path`'s suffix, and move it onto `path` on success."""
    guard.refuse_input(path)
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is not a regular file. Give a file name.")
    scratch = target.with_name(f".rotarray-{secrets.token_hex(6)}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch(exist_ok=False)
    except OSError as error:
        raise cannot_write(path, error) from error
    try:
        yield scratch
        guard.refuse_input(path)  # It may have been read since.
        scratch.replace(target)
        guard.note_written(path)
    except OSError as error:
        if error.filename is not None and Path(error.filename) != scratch:
            raise
        raise cannot_write(path, error) from error
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: FileName, text: str) -> None:
    """Write UTF-8 with LF line ends, atomically."""
    with atomic_path(path) as scratch:
        scratch.write_bytes(text.encode())


def refuse_to_overwrite(output: FileName, *inputs: FileName) -> None:
    """Stop before an output would replace one of `inputs`, or any file that the job opens."""
    if any(guard.is_same_file(output, source) for source in inputs):
        raise guard.also_an_input(output)
    guard.plan_output(output)


def check_output(path: FileName | None, suffixes: tuple[str, ...], *inputs: FileName) -> None:
    """Refuse, before the work starts, an optional output of the wrong type or that is an input."""
    if path is None:
        return
    if Path(path).suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}. Give a name that ends in {' or '.join(suffixes)}.")
    refuse_to_overwrite(path, *inputs)


def cannot_write(path: FileName, error: OSError) -> InputError:
    return InputError(
        f"cannot write {path}: {error.strerror or error}. "
        "Choose a writable folder with free space; earlier outputs are unchanged."
    )
