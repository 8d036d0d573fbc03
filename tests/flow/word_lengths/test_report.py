import csv
import html
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest

from rotarray import MissingToolError, load_design
from rotarray.scenes import switching_scene
from rotarray_flow.cli import main

RECORDING = "<b onclick=x>&amp;.npy"
OFFLINE = (
    *("--disable-background-networking", "--disable-component-update", "--no-first-run"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
PROBE = """<script>addEventListener("load", () => {
  const ink = image => {
    const pen = new OffscreenCanvas(300, 150).getContext("2d");
    pen.drawImage(image, 0, 0, 300, 150);
    return pen.getImageData(0, 0, 300, 150).data.filter((v, i) => i % 4 == 0 && v < 200).length;
  };
  document.title = JSON.stringify({
    ink: [...document.images].map(ink),
    verdict: verdict.innerText,
    verdict_bottom: verdict.getBoundingClientRect().bottom,
    overhang: document.documentElement.scrollWidth - innerWidth,
    text: document.body.innerText,
  });
});</script>"""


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


def seen_in_a_browser(page):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if not browser:
        raise MissingToolError("Chromium is not installed.")
    with tempfile.TemporaryDirectory() as home:
        Path(home, "page.html").write_text(page.replace("</body>", PROBE + "</body>"))
        # Chromium keeps its sandbox only for an ordinary user.
        user = "nobody" if os.geteuid() == 0 else None
        for path in (home, Path(home, "page.html")) if user else ():
            shutil.chown(path, user)
        line = [browser, "--headless", "--disable-gpu", "--window-size=800,600", *OFFLINE]
        shown = subprocess.run(
            [*line, f"--user-data-dir={home}", "--dump-dom", Path(home, "page.html").as_uri()],
            user=user,
            cwd=home,
            env={"HOME": home, "PATH": os.environ["PATH"]},
            capture_output=True,
            text=True,
            timeout=300,
        )
    assert shown.returncode == 0, shown.stderr
    return json.loads(html.unescape(re.search("<title>(.*?)</title>", shown.stdout)[1]))


def test_the_page_renders_with_its_verdict_first(folder):
    seen = seen_in_a_browser((folder / "report.html").read_text())
    assert json.loads((folder / "study.json").read_text())["verdict"] in seen["verdict"]
    assert seen["verdict_bottom"] < 300 and seen["overhang"] <= 0
    assert len(seen["ink"]) == 5 and all(500 < pixels < 30_000 for pixels in seen["ink"])
    assert RECORDING in seen["text"]
