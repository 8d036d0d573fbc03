"""Draws the README's picture, which is the demo's: python benchmarks/readme_picture.py."""

from pathlib import Path

from rotarray_flow import track
from rotarray_flow.apps.demo.plot import plot_answers
from rotarray_flow.apps.demo.scene import demo_design, jammed_capture

if __name__ == "__main__":
    capture = jammed_capture()
    picture = plot_answers(track(demo_design(), capture.samples), capture)
    (Path(__file__).parents[1] / "docs" / "images" / "demo.png").write_bytes(picture)
