"""Finding and running outside tools, and caching what they build."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import platformdirs

from rotarray.errors import CheckError, MissingToolError
from rotarray_codegen.platforms import install_advice, is_windows
from rotarray_codegen.processes import Child

SHOWN_LOG_LINES = 25


def find_tool(*names: str, install: str) -> str:
    """The first of `names` on PATH; `install` is the line that would provide one."""
    for name in names:
        if path := shutil.which(name):
            return path
    raise MissingToolError(f"{names[0]} is not installed. To get it: {install_advice(install)}")


def run_tool(
    command: Sequence[str | Path],
    *,
    what: str,
    cwd: Path | None = None,
    environment: Mapping[str, str] | None = None,
    timeout: float = 1800,
) -> str:
    """Run a tool to its end and return what it printed; `what` names the job in errors."""
    child = Child(
        command,
        cwd=cwd,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
    try:
        log: str = child.process.communicate(timeout=timeout)[0]
    except subprocess.TimeoutExpired:
        raise CheckError(f"{what} hung: no end after {timeout:.0f} s") from None
    finally:
        child.stop()
    if child.process.returncode:
        raise CheckError(f"{what} failed:\n" + "\n".join(log.splitlines()[-SHOWN_LOG_LINES:]))
    return log


def cache_folder() -> Path:
    """Where builds are kept: ROTARRAY_CACHE, or the user's cache folder."""
    return Path(os.environ.get("ROTARRAY_CACHE") or platformdirs.user_cache_path("rotarray"))


def cached_build(
    sources: Mapping[str, str | bytes], recipe: Sequence[str], build: Callable[[Path], None]
) -> Path:
    """The folder in which `build` has run on exactly these sources.

    The key is the sources' content and `recipe` (tools, versions, flags), so a build is never
    stale. It runs in the temporary folder, because make cannot cope with spaces in a path.
    """
    contents = {
        name: data.encode() if isinstance(data, str) else data for name, data in sources.items()
    }
    key = hashlib.sha256(repr((sorted(contents.items()), list(recipe))).encode()).hexdigest()
    folder = cache_folder().absolute() / "builds" / key[:32]
    if folder.is_dir():
        return folder
    folder.parent.mkdir(parents=True, exist_ok=True)
    with scratch_folder() as scratch, tempfile.TemporaryDirectory(dir=folder.parent) as landing:
        for name, data in contents.items():
            Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
            Path(scratch, name).write_bytes(data)
        build(Path(scratch))
        built = Path(shutil.copytree(scratch, Path(landing, "built")))
        try:
            built.rename(folder)
        except OSError:
            if not folder.is_dir():  # Otherwise another process finished the same build first.
                raise
    return folder


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """A temporary folder whose path every tool can take."""
    usual = tempfile.gettempdir()
    is_plain = usual.isascii() and not any(mark in usual for mark in " '\"$#:;&()")
    return tempfile.TemporaryDirectory(
        prefix="rotarray-", dir=usual if is_plain or is_windows() else "/tmp"
    )
