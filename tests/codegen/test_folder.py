import errno
from pathlib import Path

import pytest

from rotarray import InputError
from rotarray_codegen.folder import MANIFEST, write_folder


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_only_our_unedited_files_are_replaced_or_removed(tmp_path):
    write_folder(tmp_path, {"c/a.c": "1", "old/b.c": "1", "c/edited.c": "1"})
    (tmp_path / "c/edited.c").write_text("mine")
    (tmp_path / "c/notes.txt").write_text("mine")
    write_folder(tmp_path, {"c/a.c": "2"})
    assert contents(tmp_path) == {"c/a.c": "2", "c/edited.c": "mine", "c/notes.txt": "mine"}
    assert not (tmp_path / "old").exists()


@pytest.mark.parametrize("name", ["a.c", "README.md"])
def test_a_users_file_in_the_way_stops_everything(tmp_path, name):
    write_folder(tmp_path, {"a.c": "1", "b.c": "1"})
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=name):
        write_folder(tmp_path, {"a.c": "2", "b.c": "2", "README.md": "2"})
    assert contents(tmp_path) == before


def test_a_manifest_cannot_reach_outside_its_folder(tmp_path):
    write_folder(tmp_path / "out", {"a.c": "1"})
    (tmp_path / "a.c").write_text("1")
    manifest = tmp_path / "out" / MANIFEST
    manifest.write_text(manifest.read_text().replace("a.c", "../a.c"))
    write_folder(tmp_path / "out", {"b.c": "1"})
    assert (tmp_path / "a.c").exists()


def test_a_full_disk_changes_nothing(tmp_path, monkeypatch):
    write_folder(tmp_path, {"a.c": "1", "b.c": "1"})
    write_bytes = Path.write_bytes

    def fills_up(path, data):
        if data == b"large":
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_bytes(path, data)

    monkeypatch.setattr(Path, "write_bytes", fills_up)
    with pytest.raises(InputError, match="No space left"):
        write_folder(tmp_path, {"a.c": "2", "b.c": "large"})
    assert contents(tmp_path) == {"a.c": "1", "b.c": "1"}


def test_a_run_that_is_interrupted_half_way_can_be_repeated(tmp_path, monkeypatch):
    write_folder(tmp_path, {"a.c": "1", "b.c": "1"})
    replace = Path.replace

    def interrupted(path, target):
        if target.name == "a.c":
            raise KeyboardInterrupt
        return replace(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", interrupted)
        write_folder(tmp_path, {"a.c": "2", "b.c": "2"})
    assert contents(tmp_path) == {"a.c": "1", "b.c": "2"}
    write_folder(tmp_path, {"a.c": "3", "b.c": "3"})
    assert contents(tmp_path) == {"a.c": "3", "b.c": "3"}
