"""The manual's examples run, its links lead somewhere, and its reference is current."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from rotarray import MissingToolError
from rotarray.scenes import direction_scene
from rotarray_flow.cli import main

ROOT = Path(__file__).parents[1]
PROSE = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = [*PROSE, *sorted(ROOT.glob("docs/reference/*.md"))]
REFERENCE = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))
RUN_BY_CI = ("make demo", "make test")
"""The demo has a test of its own, and the other would run these tests again."""


def text_of(page):
    return (ROOT / page).read_text("utf-8")


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


def named(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def run_line(line, capsys):
    program, *arguments = shlex.split(line, comments=True)
    if program == "rotarray":
        status, printed = main(arguments), capsys.readouterr()
        if "is not installed" in printed.err:
            raise MissingToolError(printed.err)
        assert status == 0, f"{line}\n{printed.out}{printed.err}"
    elif not line.startswith(RUN_BY_CI):
        for tool in ("iverilog", "qemu-system-arm", "make"):
            if not shutil.which(tool):
                raise MissingToolError(f"{tool} is not installed")
        subprocess.run(line, shell=True, check=True)


@pytest.mark.slow
@named([page for page in PROSE if {"sh", "python"} & {language for language, _ in blocks(page)}])
def test_every_example_runs(page, tmp_path, monkeypatch, capsys):
    """A `text` block straight after Python is what that Python prints."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    if page.name == "README.md":
        np.save("capture.npy", direction_scene(1024, channels=4, directions=[[-20, 35]]).samples)
    printed, names = "", {}
    for language, code in blocks(page):
        if printed:
            assert (language, code) == ("text", printed)
        printed = ""
        if language == "toml":
            Path("design.toml").write_text(code, "utf-8")
        elif language == "python":
            capsys.readouterr()
            exec(code, names)
            printed = capsys.readouterr().out
        elif language == "sh":
            for line in code.splitlines():
                run_line(line, capsys)
    assert not printed and any(Path().iterdir())


def anchors(page):
    titles = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", title).lower().replace(" ", "-") for title in titles}


@named(PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{path}#{anchor}"


def test_every_page_and_picture_is_linked_and_every_page_that_code_names_exists():
    manual = "".join(map(text_of, PAGES))
    assert [x.name for x in (*PAGES[1:], *ROOT.glob("docs/images/*")) if x.name not in manual] == []
    for folder in ("model", "codegen", "firmware", "hdl", "flow", "benchmarks", "examples"):
        for path in (x for x in (ROOT / folder).rglob("*") if x.suffix in (".py", ".j2", ".toml")):
            for page in re.findall(r"docs/[\w/-]+\.md", text_of(path)):
                assert (ROOT / page).exists(), f"{path} names {page}"


def test_the_reference_is_current():
    for name, page in REFERENCE["pages"]().items():
        assert text_of(f"docs/reference/{name}") == page, "Run python docs/make_reference.py."


def test_the_manual_stays_short():
    words = [len(text_of(page).split()) for page in PROSE]
    assert words[0] <= 900 and sum(words) <= 14_000


@named([*(page for page in PROSE if page.name != "new-block.md"), *ROOT.glob("examples/*.py")])
def test_users_pages_and_examples_import_public_names_only(page):
    public = REFERENCE["public_names"]()
    for module, names in re.findall(r"^from (rotarray\S*) import (.*)", text_of(page), re.M):
        assert set(names.split(", ")) <= set(public.get(module, ())), module


def test_every_benchmark_is_on_the_results_page():
    scripts = [p.name for p in ROOT.glob("benchmarks/*.py") if "__main__" in text_of(p)]
    assert [name for name in scripts if f"`{name}" not in text_of("docs/results.md")] == []
