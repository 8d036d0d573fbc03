"""The reference library's pages: their code runs, and their script prints their tables."""

import re
import runpy
import sys
from pathlib import Path

import matplotlib
import pytest

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("page", ["decompositions.md", "toeplitz.md", "directions.md"])
def test_the_code_on_the_page_runs(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    code = "".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    assert "assert" in code
    exec(code, {})


@pytest.mark.slow
def test_the_papers_script_makes_every_table_and_plot(tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    monkeypatch.setattr(sys, "argv", ["papers.py", "--share", "0.005", "--images", str(tmp_path)])
    with matplotlib.rc_context():
        runpy.run_path(str(ROOT / "benchmarks" / "papers.py"), run_name="__main__")
    printed = capsys.readouterr().out
    page = (ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
    assert "| k | 2 / 2 | 5 / 5 | 47 / 47 |" in printed
    headers = re.findall(r"^(.*)\n\| ---", page, re.MULTILINE)
    assert headers and set(headers) <= set(re.findall(r"^(.*)\n\| ---", printed, re.MULTILINE))
    assert {path.name for path in tmp_path.iterdir()} == set(re.findall(r"images/(.*)\)", page))
