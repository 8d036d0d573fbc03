import re
import runpy
import sys
from pathlib import Path

import pytest

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.py"))
PRINTS = {
    "antenna_array": r"2 sources at -20, 20 degrees\n.*4 sources at -50, 0, 40, 70 degrees",
    "deconvolution": r"blurred: error 0\.[1-9].*truncated VSV: error 0\.0",
    "interferer": r"interferers: 1\nbefore: [45]\d\.\d%.*after: 0\.0%",
    "microphone_array": r"0\.9 s: 40 degrees\n.*1\.9 s: -130 degrees",
    "word_length_study": r"rank is 1 to 2.*meet the targets.*never saw: (99|100)\.",
}


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_example_runs_and_prints_its_answer(example, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(example)])
    runpy.run_path(str(example), run_name="__main__")
    assert re.search(PRINTS.get(example.stem, r"\d"), capsys.readouterr().out, re.DOTALL)
