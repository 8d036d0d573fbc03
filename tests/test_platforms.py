"""What a Linux machine can check of the other platforms."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement

from rotarray import MissingToolError
from rotarray.design import design_text
from rotarray_codegen import platforms
from rotarray_codegen.tools import find_tool, run_tool
from rotarray_firmware.targets.catalogue import TARGETS, require_extra
from rotarray_flow import open_engine, track
from support.tracker_designs import make_design

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("system", "machine", "has_verilator"),
    [
        ("linux", "x86_64", True),
        ("linux", "aarch64", False),
        ("darwin", "arm64", True),
        ("darwin", "x86_64", False),
        ("win32", "AMD64", True),
    ],
)
def test_only_wheels_that_exist_are_required(system, machine, has_verilator):
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    platform = {"sys_platform": system, "platform_machine": machine}
    listed = map(Requirement, settings["project"]["dependencies"])
    needed = [each for each in listed if not each.marker or each.marker.evaluate(platform)]
    assert any(each.name == "verilator" for each in needed) == has_verilator
    takes_new_numba = all("0.63" in each.specifier for each in needed if each.name == "numba")
    assert takes_new_numba == ((system, machine) != ("darwin", "x86_64"))


@pytest.mark.parametrize(
    ("system", "package", "advice"),
    [
        ("darwin", "verilator", "brew install verilator"),
        ("darwin", "qemu-user", "no macOS build"),
        ("win32", "iverilog", "pacman -S"),
        ("win32", "qemu-user", "no Windows build"),
    ],
)
def test_a_missing_tool_gets_this_platforms_advice(monkeypatch, system, package, advice):
    monkeypatch.setattr("shutil.which", lambda _: None)
    monkeypatch.setattr(platforms, "sys", type("sys", (), {"platform": system}))
    with pytest.raises(MissingToolError, match=advice):
        find_tool("tool", install=f"sudo apt install {package}")


def test_windows_paths_and_a_windows_machine_with_no_compiler(monkeypatch):
    monkeypatch.setattr(platforms, "sys", type("sys", (), {"platform": "win32"}))
    assert platforms.command_words(r'"C:\My Tools\gcc.exe" -O1') == [r"C:\My Tools\gcc.exe", "-O1"]
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CC", raising=False)
    assert Path(TARGETS["host"].compile_command()[0]).name == "zig.exe"


@pytest.mark.slow
@pytest.mark.parametrize("triple", ["x86_64-windows-gnu", "aarch64-macos"])
def test_the_c_engines_sources_compile_for_other_systems(tmp_path, triple):
    with open_engine("c", make_design(channels=2)) as engine:
        built = engine.runner.program.folder
    zig = [
        require_extra("ziglang") / "zig",
        "cc",
        "-target",
        triple,
        "-std=c99",
        "-Wall",
        "-Werror",
    ]
    sources = sorted(built.glob("*/*.c"))
    assert {"host.c", "harness.c", "tracker.c"} <= {source.name for source in sources}
    for source in sources:
        command = [*zig, "-iquote", built / "c", "-c", source, "-o", tmp_path / f"{source.stem}.o"]
        run_tool(command, what="cross-compiling")


WITHOUT_POSIX = """
import os, signal, subprocess, sys
for module in "fcntl termios resource pwd grp pty tty".split():
    sys.modules[module] = None
for name in "fork getuid killpg setsid set_blocking sched_getaffinity mkfifo".split():
    delattr(os, name)
del signal.SIGALRM, signal.SIGPIPE, signal.SIGHUP, signal.SIGKILL
from rotarray_flow.cli import main
for command in sys.argv[1:]:
    assert main(command.split()) == 0, command
"""


@pytest.mark.slow
def test_the_core_runs_with_posix_hidden_in_an_ascii_locale(tmp_path):
    design = make_design(channels=2, complex=True)
    samples = np.random.default_rng(0).normal(0, 0.1, (200, 4)).view(complex)
    (tmp_path / "d.toml").write_text(design_text(design))
    np.save(tmp_path / "x.npy", samples)
    commands = [
        "track d.toml x.npy --engine c --out c.npz",
        "generate d.toml --out g",
        "doa x.npy --spacing 0.5 --out a.csv",
    ]
    ended = subprocess.run(
        [sys.executable, "-c", WITHOUT_POSIX, *commands],
        cwd=tmp_path,
        env=os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 0, ended.stderr
    assert np.load(tmp_path / "c.npz")["rank"].tolist() == track(design, samples).rank.tolist()
