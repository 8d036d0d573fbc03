import errno
import itertools
import json
import os
import signal
import sys
import warnings
from pathlib import Path

import pytest

from rotarray import CheckError, InputError, RotarrayWarning
from rotarray_codegen.folder import MANIFEST, STAGING, check_finished, check_folder, write_folder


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
        write_folder(tmp_path, {"b.c": "2", "a.c": "2"})
    assert contents(tmp_path) == {"a.c": "1", "b.c": "2"}
    with pytest.warns(RotarrayWarning, match="unfinished"):
        write_folder(tmp_path, {"a.c": "3", "b.c": "3"})
    assert contents(tmp_path) == {"a.c": "3", "b.c": "3"}


OLD = {"c/a.c": "1", "c/same.c": "1", "old/b.c": "1"}
NEW = {"c/a.c": "2", "c/same.c": "1", "rtl/new.v": "2"}


def killed_at(step, folder):
    """Write NEW in a process that dies, with no clean-up, at its `step`th call to the system."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if child:
        return os.waitpid(child, 0)[1] != 0
    calls = itertools.count()
    sys.addaudithook(lambda *_: next(calls) == step and os._exit(9))
    try:
        write_folder(folder, NEW)
    finally:
        os._exit(0)


@pytest.mark.parametrize("before", [OLD, {}])
def test_a_kill_at_any_moment_leaves_the_old_the_new_or_a_marked_folder(tmp_path, before):
    outcomes = set()
    for step in itertools.count():
        folder = tmp_path / str(step)
        if before:
            write_folder(folder, before)
        if not killed_at(step, folder):
            break
        try:
            check_finished(folder)
        except CheckError:
            outcomes.add("unfinished")
            with pytest.warns(RotarrayWarning, match="unfinished"):
                write_folder(folder, {"c/a.c": "3"})
        else:
            left = {name: text for name, text in contents(folder).items() if STAGING not in name}
            assert left in (before, NEW)
            outcomes.add("new" if left == NEW else "old")
            write_folder(folder, {"c/a.c": "3"})
        check_finished(folder)
        assert contents(folder) == {"c/a.c": "3"}
    assert outcomes == {"old", "unfinished", "new"}


def test_ctrl_c_waits_until_every_file_is_in_place(tmp_path, monkeypatch):
    write_folder(tmp_path, OLD)
    replace = Path.replace

    def interrupted(path, target):
        signal.raise_signal(signal.SIGINT)
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        write_folder(tmp_path, NEW)
    signal.signal(signal.SIGINT, earlier)
    check_finished(tmp_path)
    assert contents(tmp_path) == NEW


def test_a_folder_that_the_first_release_left_unfinished_is_recognised(tmp_path):
    (tmp_path / MANIFEST).write_text(json.dumps({"format": 1, "files": {"a.c": ["01", "02"]}}))
    with pytest.raises(CheckError, match="unfinished"):
        check_finished(tmp_path)


def test_a_folder_is_checked_ahead_without_being_made(tmp_path):
    check_folder(tmp_path / "new/study", ["report.html"])
    assert not any(tmp_path.iterdir())
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(InputError, match=r"report\.html\. Move them"):
        check_folder(tmp_path, ["report.html"])
    with pytest.raises(InputError, match="cannot write"):
        check_folder(tmp_path / "report.html/study", ["report.html"])
