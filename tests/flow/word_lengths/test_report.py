import csv
import html
import json
import re

import numpy as np
import pytest

from rotarray import load_design
from rotarray.scenes import switching_scene
from rotarray_flow.cli import main
from support.browser import seen_in_a_browser

RECORDING = "<b onclick=x>&amp;.npy"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A user's first two commands."""
    root = tmp_path_factory.mktemp("study")
    np.save(root / RECORDING, switching_scene(2000, channels=4, snr_db=20, sources=(1, 2)).samples)
    recording, design = str(root / RECORDING), str(root / "first.toml")
    assert main(["init", recording, "--out", design]) == 0
    flags = ["--agreement", "0.98", "--snapshots", "2000", "--out", str(root / "out")]
    assert main(["explore", design, recording, *flags]) == 0
    return root / "out"


def test_the_tables_and_the_design_agree(folder):
    summary = json.loads((folder / "study.json").read_text())
    rows = list(csv.DictReader((folder / "points.csv").read_text().splitlines()))
    assert rows == [
        {key: "" if value is None else str(value) for key, value in point.items()}
        for point in summary["points"]
    ]
    (chosen,) = (point for point in summary["points"] if point["is_chosen"])
    assert chosen == summary["chosen"] and chosen["agreement"] >= 0.98
    widths = {key: bits for key, bits in chosen.items() if key.endswith("_bits")}
    design, first = load_design(folder / "design.toml"), load_design(folder.parent / "first.toml")
    assert widths.items() <= design.to_dict()["fixed"].items()
    assert design.model_copy(update={"fixed": first.fixed}) == first


def test_the_page_stands_alone_and_keeps_a_name_as_text(folder):
    page = (folder / "report.html").read_text()
    addresses = re.findall(r'(?:src|href)="([^"]{5})', page)
    assert addresses == ["data:"] * 5
    assert "<script" not in page and "<b " not in page and html.escape(RECORDING) in page


def test_the_page_renders_with_its_verdict_first(folder):
    seen = seen_in_a_browser((folder / "report.html").read_text())
    assert json.loads((folder / "study.json").read_text())["verdict"] in seen["verdict"]
    assert seen["verdict_bottom"] < 300 and seen["overhang"] <= 0
    assert len(seen["ink"]) == 5 and all(500 < pixels < 30_000 for pixels in seen["ink"])
    assert RECORDING in seen["text"]
