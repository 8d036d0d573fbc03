"""Writing an output folder without ever losing a file that is not ours."""

import errno
import hashlib
import json
import shutil
import signal
import tempfile
import threading
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from rotarray.errors import CheckError, InputError, RotarrayWarning
from rotarray.support.files import atomic_path, cannot_write
from rotarray.support.guard import note_written, plan_output, refuse_input

MANIFEST = ".rotarray-files.json"
MANIFEST_FORMAT = 1
STAGING = ".rotarray-staging"


class _Manifest(NamedTuple):
    digests: dict[str, list[str]]
    """For each of our files, the contents that count as unedited."""
    is_unfinished: bool


def write_folder(folder: Path, files: Mapping[str, str | bytes]) -> list[Path]:
    """Make `folder` hold `files`, which are keyed by relative POSIX path.

    A manifest of digests tells our files from the user's. Ours are replaced, or removed when no
    longer generated. If a file of the user's, or one of ours that they edited, is in the way,
    nothing is written. A process that is killed leaves the old folder, the new one, or one that
    `check_finished` refuses. Returns the files' paths.
    """
    contents = {
        name: data.encode() if isinstance(data, str) else data for name, data in files.items()
    }
    digests = {name: _digest(data) for name, data in contents.items()}
    known, was_unfinished = _read_manifest(folder)
    present = {name: _digest_on_disk(folder / name) for name in {*known, *digests}}
    changed = [name for name in contents if present[name] != digests[name]]
    obsolete = [name for name in known if name not in digests and present[name] in known[name]]
    for name in (*changed, *obsolete, MANIFEST):
        refuse_input(folder / name)
    _refuse_others_files(folder, changed, known)
    if was_unfinished:
        message = f"{folder} was left unfinished by an earlier run, and is written anew."
        warnings.warn(message, RotarrayWarning, stacklevel=2)

    # While files are being replaced, both the old and the new version count as ours.
    either = known | {name: [*known.get(name, []), digest] for name, digest in digests.items()}
    opening = _manifest_text(_Manifest(either, True))
    closing = _manifest_text(_Manifest({name: [one] for name, one in digests.items()}, False))
    moves = [(MANIFEST, opening), *((name, contents[name]) for name in changed)]
    # Stage every file before replacing any, so that a full disk changes nothing.
    with _staging(folder) as staging:
        for index, (_, data) in enumerate(moves):
            (staging / str(index)).write_bytes(data)
        (staging / "closing").write_bytes(closing)
        with _uninterrupted():
            for index, (name, _) in enumerate(moves):
                _move(staging / str(index), folder / name)
            for name in obsolete:
                _remove(folder, name)
            _move(staging / "closing", folder / MANIFEST)
    for name in contents:
        note_written(folder / name)
    return [folder / name for name in contents]


def check_folder(folder: Path, names: Collection[str]) -> None:
    """Refuse, before long work, a folder in which `write_folder` could not put `names`."""
    for name in names:
        plan_output(folder / name)
    _refuse_others_files(folder, names, _read_manifest(folder).digests)
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise cannot_write(folder, error) from error


def check_finished(folder: Path) -> None:
    """Raise `CheckError` if the run that was writing `folder` was killed part way."""
    if folder.is_dir() and _read_manifest(folder).is_unfinished:
        raise CheckError(
            f"{folder} is unfinished: the run that wrote it was stopped, so it may mix old and new "
            "files. Run `rotarray generate` again."
        )


def listed_files(source: Path | Mapping[str, str]) -> dict[str, list[str]]:
    """The digests in a folder's manifest, if it has one; or those that these texts would get."""
    if isinstance(source, Path):
        return _read_manifest(source).digests
    return {name: [_digest(text.encode())] for name, text in source.items()}


def edited_files(folder: Path, digests: Mapping[str, list[str]]) -> set[str]:
    """Those that are there and differ by more than their line ends."""
    present = {name: (folder / name).read_bytes() for name in digests if (folder / name).is_file()}
    return {
        name
        for name, data in present.items()
        if _digest(data.replace(b"\r\n", b"\n")) not in digests[name]
    }


def _refuse_others_files(
    folder: Path, names: Collection[str], known: Mapping[str, list[str]]
) -> None:
    in_the_way = {
        name for name in names if _digest_on_disk(folder / name) not in (None, *known.get(name, []))
    }
    parents = {parent for name in names for parent in PurePosixPath(name).parents[:-1]}
    in_the_way |= {str(parent) for parent in parents if (folder / parent).is_file()}
    if in_the_way:
        raise InputError(
            f"{folder} holds files that rotarray did not write, or that were edited since: "
            f"{', '.join(sorted(in_the_way))}. Move them away or choose another folder."
        )


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """One hidden folder, so that no build can pick up what a killed run leaves behind."""
    staging = folder / STAGING
    try:
        shutil.rmtree(staging, ignore_errors=True)
        staging.mkdir(parents=True)
        yield staging
    except OSError as error:
        raise cannot_write(folder, error) from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C and a polite kill wait for the end of the block."""
    held: list[int] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) is not None:  # Otherwise it could not be put back.
                handlers[number] = signal.signal(number, lambda caught, _: held.append(caught))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for caught in held[:1]:
            signal.raise_signal(caught)


def _move(staged: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        staged.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:  # A subfolder may lie on another disk.
            raise
        with atomic_path(target) as scratch:
            shutil.copyfile(staged, scratch)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _digest_on_disk(path: Path) -> str | None:
    if path.is_symlink() or path.is_dir():
        return "never ours"
    return _digest(path.read_bytes()) if path.exists() else None


def _remove(folder: Path, name: str) -> None:
    (folder / name).unlink()
    with suppress(OSError):
        for parent in PurePosixPath(name).parents[:-1]:
            (folder / parent).rmdir()


def _read_manifest(folder: Path) -> _Manifest:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder for the output.")
    path = folder / MANIFEST
    if not path.exists():
        return _Manifest({}, (folder / STAGING).exists())
    try:
        stored = json.loads(path.read_bytes())
        digests = {
            name: list(versions)
            for name, versions in stored["files"].items()
            if (folder / name).resolve().is_relative_to(folder.resolve())
        }
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path}, the list of generated files, is damaged. Delete it or choose another folder."
        ) from error
    # Version 0.1 left no mark but the two digests.
    is_mixed = any(len(versions) > 1 for versions in digests.values())
    return _Manifest(digests, is_mixed or bool(stored.get("unfinished")))


def _manifest_text(manifest: _Manifest) -> bytes:
    stored: dict[str, object] = {"format": MANIFEST_FORMAT, "files": manifest.digests}
    if manifest.is_unfinished:
        stored["unfinished"] = True
    return (json.dumps(stored, indent=1, sort_keys=True) + "\n").encode()
