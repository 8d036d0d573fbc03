"""The reference library's script prints the table and draws the plots of the results page."""

import re
import runpy
import sys
from pathlib import Path

import matplotlib
import pytest

ROOT = Path(__file__).parents[3]


@pytest.mark.slow
def test_the_papers_script_makes_every_table_and_plot(tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    monkeypatch.setattr(sys, "argv", ["papers.py", "--share", "0.005", "--images", str(tmp_path)])
    with matplotlib.rc_context():
        runpy.run_path(str(ROOT / "benchmarks" / "papers.py"), run_name="__main__")
    printed = capsys.readouterr().out
    page = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    page = page[page.index("## The papers' experiments") : page.index("**Noise reduction**")]
    assert "| k | 2 / 2 | 5 / 5 | 47 / 47 |" in printed
    headers = re.findall(r"^(.*)\n\| ---", page, re.MULTILINE)
    assert headers and set(headers) <= set(re.findall(r"^(.*)\n\| ---", printed, re.MULTILINE))
    assert {path.name for path in tmp_path.iterdir()} == set(re.findall(r"images/(.*)\)", page))
