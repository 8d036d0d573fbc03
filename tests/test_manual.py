"""The manual's commands run, its links lead somewhere, and its lists are complete."""

import os
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import soundfile

from rotarray import MissingToolError, load_design
from rotarray.scenes import switching_scene
from rotarray_flow.cli import commands, main
from rotarray_flow.cli.application import _application
from rotarray_flow.jobs.cost import FPGAS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PUBLIC_MODULES = ("rotarray", "rotarray.doa", "rotarray.recordings", "rotarray_flow")
SET_UP = re.compile(r"(git|pip|pipx|cd [^&]*$|source|\.|python3? -m (venv|pip)|make(?! -C))( |$)")
"""Commands that install the project, or that would run these tests again."""


def text_of(page):
    return (ROOT / page).read_text("utf-8")


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


def command_lines(code):
    return [line for line in code.replace("\\\n", " ").splitlines() if shlex.split(line, True)]


def rotarray_arguments(line):
    program, *arguments = shlex.split(line, comments=True)
    return arguments if Path(program).name == "rotarray" else None


def run_line(line, capsys):
    arguments = rotarray_arguments(line)
    if arguments is None:
        if not SET_UP.match(line):
            subprocess.run(line, shell=True, check=True)
    elif not set(arguments) & set(FPGAS):  # Synthesis takes minutes, and has tests of its own.
        status, printed = main(arguments), capsys.readouterr()
        if "is not installed" in printed.err:
            raise MissingToolError(printed.err)
        assert status == 0, f"{line}\n{printed.out}{printed.err}"


def follow(page, capsys, prepare=lambda line: None):
    """Do as the page says. A `text` block after Python is what that Python prints."""
    printed, names = None, {}
    for language, code in blocks(page):
        if language == "text" and printed is not None:
            assert printed == code
        printed = None
        if language == "toml" and code.startswith("name"):
            Path("design.toml").write_text(code, "utf-8")
        elif language == "python":
            prepare(code)
            capsys.readouterr()
            exec(code, names)
            printed = capsys.readouterr().out
        elif language in ("sh", "bash"):
            for line in command_lines(code):
                prepare(line)
                run_line(line, capsys)


def stand_in_recordings(code):
    """Make the recordings that a page leaves to its reader."""
    design = Path("design.toml")
    channels = getattr(load_design(design), "channels", 1) if design.exists() else 8
    for name in re.findall(r"(?<!--out )\b\w+\.(?:npy|wav)\b", code):
        if not Path(name).exists():
            samples = switching_scene(1200, channels=channels, is_complex=False).samples
            if name.endswith(".npy"):
                np.save(name, samples)
            else:
                soundfile.write(name, samples, 8000)


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@pytest.mark.slow
def test_the_tutorial(empty_folder, capsys):
    for tool in ("iverilog", "qemu-system-arm", "make"):
        if not shutil.which(tool):
            raise MissingToolError(f"{tool} is not installed")
    follow("docs/tutorial.md", capsys)
    assert Path("array4/tb.vvp").exists()


@pytest.mark.slow
def test_the_readme(empty_folder, capsys):
    shutil.copytree(ROOT / "examples", "examples")
    follow("README.md", capsys, stand_in_recordings)
    assert len(list(Path().iterdir())) > 1, "the README has no command that writes anything"


def test_the_python_page(empty_folder, capsys):
    follow("docs/design-file.md", capsys)
    follow("docs/python.md", capsys, stand_in_recordings)
    assert Path("array8/c/array8.h").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_parse_and_links_lead_somewhere(page):
    shell = [code for language, code in blocks(page) if language in ("sh", "bash")]
    for arguments in filter(None, map(rotarray_arguments, command_lines("\n".join(shell)))):
        _application(arguments).parse_args(arguments, exit_on_error=False)
    links = re.findall(r"\]\((?!https?:)([^)#\s]+)", text_of(page))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("module", PUBLIC_MODULES)
def test_the_public_names_are_exactly_those_listed(module):
    section = text_of("docs/python.md").split(f"## `{module}`\n")[1].split("\n## ")[0]
    cells = [row.split("|")[1] for row in section.splitlines() if row.startswith("| `")]
    listed = set(re.findall(r"`(\w+)", " ".join(cells)))
    package = import_module(module)
    assert listed == set(package.__all__)
    assert all(hasattr(package, name) for name in listed)


@pytest.mark.parametrize("page", [*PAGES, *ROOT.glob("examples/*.py")], ids=lambda page: page.name)
def test_pages_and_examples_import_public_names_only(page):
    others = text_of("docs/python.md").split("## Other modules")[1].split("\n## ")[0]
    public = {module: import_module(module).__all__ for module in PUBLIC_MODULES}
    for module, names in re.findall(r"^\| `([\w.]+)\.(\w+`[^|]*)", others, re.MULTILINE):
        public[module] = re.findall(r"\w+", names)
    for module, names in re.findall(
        r"^from (rotarray\S*) import (.*)", text_of(page), re.MULTILINE
    ):
        assert set(names.split(", ")) <= set(public.get(module, ())), module


def test_every_command_and_benchmark_is_listed():
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    assert [name for name in names if f"| `{name}" not in text_of("docs/commands.md")] == []
    scripts = [p.name for p in ROOT.glob("benchmarks/*.py") if "__main__" in text_of(p)]
    assert [name for name in scripts if f"`{name}`" not in text_of("docs/benchmarks.md")] == []
