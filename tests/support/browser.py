"""What a report looks like in a real browser, at a phone's width and at a desktop's."""

import html
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from rotarray import MissingToolError

WIDTHS = (360, 1280)
OFFLINE = (
    *("--disable-background-networking", "--disable-component-update", "--no-first-run"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
# A headless window cannot be as narrow as a phone, so each width is a frame.
PROBE = """<script>addEventListener("load", () => {
  const ink = image => {
    const pen = new OffscreenCanvas(300, 150).getContext("2d");
    pen.drawImage(image, 0, 0, 300, 150);
    return pen.getImageData(0, 0, 300, 150).data.filter((v, i) => i % 4 == 0 && v < 200).length;
  };
  document.title = JSON.stringify(Array.from(frames, ({document: page, innerWidth}) => ({
    width: innerWidth,
    ink: [...page.images].map(ink),
    verdict: page.getElementById("verdict").innerText,
    verdict_bottom: page.getElementById("verdict").getBoundingClientRect().bottom,
    overhang: page.documentElement.scrollWidth - innerWidth,
    text: page.body.innerText,
  })));
});</script>"""


def seen_in_a_browser(page):
    """At each width nothing sticks out, the verdict is on the first screen, and every picture has
    ink. Returns what the desktop showed."""
    frames = (
        f'<iframe width={w} height=640 srcdoc="{html.escape(page)}"></iframe>' for w in WIDTHS
    )
    views = _probed(f"<!DOCTYPE html><meta charset=utf-8>{''.join(frames)}{PROBE}")
    assert tuple(view["width"] for view in views) == WIDTHS
    for view in views:
        assert view["overhang"] <= 0 and view["verdict_bottom"] < 640, view["width"]
        assert all(300 < pixels < 30_000 for pixels in view["ink"])
    return views[-1]


def _probed(page):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if not browser:
        raise MissingToolError("Chromium is not installed.")
    with tempfile.TemporaryDirectory() as home:
        Path(home, "page.html").write_text(page, "utf-8")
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
