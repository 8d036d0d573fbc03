import os
import select
import signal
import subprocess
import sys

import pytest

from rotarray import CheckError, MissingToolError
from rotarray_codegen.tools import cached_build, find_tool, run_tool


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROTARRAY_CACHE", str(tmp_path / "caché folder"))


def test_a_missing_tool_is_named_with_its_cure():
    with pytest.raises(MissingToolError, match=r"no-such-tool .* apt install it"):
        find_tool("no-such-tool", install="apt install it")


def test_a_failure_shows_the_log_and_a_hang_is_stopped():
    with pytest.raises(CheckError, match="the job failed:\nbroken"):
        run_tool(["sh", "-c", "echo broken; exit 3"], what="the job")
    with pytest.raises(CheckError, match="the job hung"):
        run_tool(["sh", "-c", "sleep 60 & wait"], what="the job", timeout=0.1)


def test_a_build_is_reused_only_for_the_same_sources_and_recipe():
    built = []

    def build(folder):
        built.append((folder / "src/a").read_text())

    for text, flag in [("1", "-O1"), ("1", "-O1"), ("2", "-O1"), ("2", "-O2")]:
        assert (cached_build({"src/a": text}, [flag], build) / "src/a").read_text() == text
    assert built == ["1", "2", "2"]


def test_a_failed_build_is_not_kept():
    for _ in range(2):
        with pytest.raises(CheckError):
            cached_build({}, [], lambda folder: run_tool(["false"], what="the build"))


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_a_tool_and_its_children_end_with_the_calling_process(tmp_path, ending):
    # The pipe closes only when the tool and its child are both gone.
    os.mkfifo(tmp_path / "alive")
    tool = ["sh", "-c", "exec >alive; sleep 60 & echo started; wait"]
    script = f"from rotarray_codegen.tools import run_tool; run_tool({tool}, what='it')"
    with (
        subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) as caller,
        (tmp_path / "alive").open("rb", buffering=0) as pipe,
    ):
        assert pipe.readline() == b"started\n"
        caller.send_signal(ending)
        assert select.select([pipe], [], [], 30)[0]
        assert pipe.read() == b""
