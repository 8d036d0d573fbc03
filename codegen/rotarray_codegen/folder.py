"""Writing an output folder without ever losing a file that is not ours."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path, PurePosixPath

from rotarray.errors import InputError
from rotarray.support.files import atomic_path, write_text

MANIFEST = ".rotarray-files.json"
MANIFEST_FORMAT = 1


def write_folder(folder: Path, files: Mapping[str, str | bytes]) -> list[Path]:
    """Make `folder` hold `files`, which are keyed by relative POSIX path.

    A manifest of digests tells our files from the user's. Ours are replaced, or removed when no
    longer generated. If a file of the user's, or one of ours that they edited, is in the way,
    nothing is written. Returns the files' paths.
    """
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder for the output.")
    contents = {
        name: data.encode() if isinstance(data, str) else data for name, data in files.items()
    }
    digests = {name: _digest(data) for name, data in contents.items()}
    known = _read_manifest(folder)
    present = {name: _digest_on_disk(folder / name) for name in {*known, *digests}}
    changed = [name for name in contents if present[name] != digests[name]]
    in_the_way = [
        name for name in changed if present[name] and present[name] not in known.get(name, [])
    ]
    if in_the_way:
        raise InputError(
            f"{folder} holds files that rotarray did not write, or that were edited since: "
            f"{', '.join(sorted(in_the_way))}. Move them away or choose another folder."
        )

    # Stage every file before replacing any, so that a full disk changes nothing.
    with ExitStack() as staged:
        for name in changed:
            staged.enter_context(atomic_path(folder / name)).write_bytes(contents[name])
        # After an interruption, both the old and the new version must count as ours.
        either = {name: [*known.get(name, []), digest] for name, digest in digests.items()}
        _write_manifest(folder, known | either)
    for name in known.keys() - digests.keys():
        if present[name] in known[name]:
            _remove(folder, name)
    _write_manifest(folder, {name: [digest] for name, digest in digests.items()})
    return [folder / name for name in contents]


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


def _read_manifest(folder: Path) -> dict[str, list[str]]:
    path = folder / MANIFEST
    if not path.exists():
        return {}
    try:
        entries = json.loads(path.read_bytes())["files"].items()
        return {
            name: list(digests)
            for name, digests in entries
            if (folder / name).resolve().is_relative_to(folder.resolve())
        }
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path}, the list of generated files, is damaged. Delete it or choose another folder."
        ) from error


def _write_manifest(folder: Path, digests: Mapping[str, list[str]]) -> None:
    manifest = {"format": MANIFEST_FORMAT, "files": digests}
    write_text(folder / MANIFEST, json.dumps(manifest, indent=1, sort_keys=True) + "\n")
