"""The whole flow on a built-in capture: directions, a beam, and their C and Verilog."""

import base64
import io
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotarray.block.contract import Block
from rotarray.block.trials import Check, Run, Segment, Trial, attempt, corner_run
from rotarray.blocks.table import block_for
from rotarray.blocks.tracker.trace import Trace
from rotarray.design import design_text
from rotarray.recordings import as_recording
from rotarray.support.files import FileName
from rotarray.support.progress import Progress, silent
from rotarray_codegen.folder import check_folder, write_folder
from rotarray_codegen.templates import render
from rotarray_flow.apps.demo import scene
from rotarray_flow.apps.demo.plot import plot_answers
from rotarray_flow.apps.demo.rates import Rate, processor_rate, verilog_rate
from rotarray_flow.engines import open_engine
from rotarray_flow.jobs.generate import generate
from rotarray_flow.jobs.track import track
from rotarray_flow.jobs.verify.equality import equal_bits
from rotarray_flow.jobs.verify.job import DEFAULT_ENGINES, Verdict

OWN_FILE_COMMAND = "rotarray doa CAPTURE --spacing 0.5"
_FILES = ("design.toml", "scene.npy", "directions.png", "report.html")
_CORNER_EFFORT = 300
_MOST_DEGREES, _LEAST_GAIN_DB = 1.0, 45.0
_SETTLED = scene.JAMMER_START // scene.HOP + 2
"""The first hop whose weights come from a window with the jammer."""


class _Outcome(NamedTuple):
    verdict: Verdict
    design: Path
    recording: Path
    generated: Path
    plot: Path


class Demo(_Outcome):
    """The demo's verdict, where its files are, and the `rates` that its code keeps up with."""

    rates: tuple[Rate, ...] = ()

    @property
    def report(self) -> Path:
        return self.plot.with_name(_FILES[-1])


def demo(out: FileName, *, progress: Progress = silent) -> Demo:
    """Find a capture's directions and remove its jammer; generate C and Verilog that do the same,
    and check their bits. `out` gets the design, the capture, the code and a report."""
    check_folder(Path(out), _FILES)
    capture, design, generated = scene.jammed_capture(), scene.demo_design(), Path(out, "generated")
    block = block_for(design)
    with ThreadPoolExecutor(1) as builder:
        # The compilers work beside the model, and their builds are then found in the cache.
        builds = [builder.submit(_build, name, block) for name in DEFAULT_ENGINES]
        counted = builder.submit(processor_rate, block)
        trace = track(design, capture.samples, progress=progress)
        progress("generating the C and the Verilog", 0, 0)
        generate(design, generated)
        progress("compiling the C and the Verilog", 0, 0)
        for build in builds:
            build.result()
        checks = (*_answers(trace, capture), *_bits(block, capture, progress))
        progress("counting instructions", 0, 0)
        rates = (counted.result(), verilog_rate(block))

    verdict, picture, recording = Verdict(checks), plot_answers(trace, capture), io.BytesIO()
    np.save(recording, capture.samples)
    report = render(
        __package__,
        "report.html.j2",
        scene=scene,
        verdict=verdict,
        rates=rates,
        picture=base64.b64encode(picture).decode(),
        design_text=design_text(design),
        command=OWN_FILE_COMMAND,
    )
    contents: list[str | bytes] = [design_text(design), recording.getvalue(), picture, report]
    design_file, samples, plot, _ = write_folder(
        Path(out), dict(zip(_FILES, contents, strict=True))
    )
    result = Demo(verdict, design_file, samples, generated, plot)
    result.rates = rates
    return result


def _build(engine: str, block: Block) -> None:
    open_engine(engine, block).close()


def _answers(trace: Trace, capture: scene.Capture) -> Iterator[Check]:
    """Against the truth behind the capture."""
    assert trace.angles is not None and trace.beam is not None
    angles = trace.angles[_SETTLED:]
    error = float(np.abs(angles - [scene.JAMMER_ANGLE, scene.WANTED_ANGLE]).max())
    jammer, wanted = angles.mean(axis=0)
    detail = f"the jammer at {jammer:.1f}° and the signal at {wanted:.1f}°, within {error:.1f}°"
    yield Check("directions", "passed" if error <= _MOST_DEGREES else "failed", detail)

    before, after = (
        float(scene.ratio_db(signal, capture.wanted)[_SETTLED:].mean())
        for signal in (capture.samples[:, 0], trace.beam)
    )
    detail = (
        f"the signal goes from {-before:.0f} dB under the jammer to {after:.0f} dB over all else"
    )
    yield Check("beam", "passed" if after - before >= _LEAST_GAIN_DB else "failed", detail)


def _bits(block: Block, capture: scene.Capture, progress: Progress) -> Iterator[Check]:
    recorded = Run("the capture", (Segment(as_recording(capture.samples), {}),))
    for name in DEFAULT_ENGINES:
        start, corners = partial(open_engine, name, block), corner_run(block, _CORNER_EFFORT)
        trial = Trial(name, start, corners, recorded, progress=progress)
        yield attempt(f"{name} against the model", partial(equal_bits, trial))
