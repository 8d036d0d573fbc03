"""The whole flow on a built-in scene: sources that come and go in front of a line array."""

import io
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotarray.design import Design, design_text
from rotarray.scenes import DWELL, Scene, direction_scene
from rotarray.support.files import FileName
from rotarray.support.progress import Progress, silent
from rotarray_codegen.folder import write_folder
from rotarray_flow.apps.demo.plot import plot_directions
from rotarray_flow.jobs.generate import generate
from rotarray_flow.jobs.track import track
from rotarray_flow.jobs.verify.job import Verdict, verify

_CHANNELS, _WINDOW, _SNAPSHOTS = 8, 32, 6 * DWELL
_LEAST_AGREEMENT = 0.999


class Demo(NamedTuple):
    """The demo's verdict, and where its files are."""

    verdict: Verdict
    design: Path
    recording: Path
    generated: Path
    plot: Path


def demo(out: FileName, *, progress: Progress = silent) -> Demo:
    """Write a design and a recording into `out`, generate C and Verilog, verify them and plot."""
    scene = direction_scene(_SNAPSHOTS, channels=_CHANNELS, window=_WINDOW)
    design = _design_for(scene)
    trace = track(design, scene.samples, every=1, progress=progress)
    recording = io.BytesIO()
    np.save(recording, scene.samples)
    files: dict[str, str | bytes] = {
        "design.toml": design_text(design),
        "scene.npy": recording.getvalue(),
        "directions.png": plot_directions(trace, scene, _WINDOW),
    }
    design_file, recording_file, plot = write_folder(Path(out), files)
    generated = Path(out, "generated")
    generate(design_file, generated)
    verdict = verify(
        design_file, recording_file, folder=generated, agreement=_LEAST_AGREEMENT, progress=progress
    )
    return Demo(verdict, design_file, recording_file, generated, plot)


def _design_for(scene: Scene) -> Design:
    return Design.from_dict(
        {
            "name": "array8",
            "algorithm": "surv",
            "channels": _CHANNELS,
            "complex": True,
            "threshold": round(scene.threshold, 3),
            "window": {"kind": "sliding", "length": _WINDOW},
            "fixed": {"input_bits": 16, "word_bits": 24},
        }
    )
