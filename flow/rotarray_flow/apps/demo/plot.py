"""The demo's picture: the directions that the design found, and what its beam gave."""

import io

import numpy as np
from matplotlib.figure import Figure

from rotarray.blocks.tracker.trace import Trace
from rotarray_flow.apps.demo import scene

_FOUND, _TRUTH, _RAW = "#0072b2", "#f0c36d", "#8a939c"


def plot_answers(trace: Trace, capture: scene.Capture) -> bytes:
    """A PNG image."""
    assert trace.angles is not None and trace.beam is not None
    figure = Figure(figsize=(8.4, 2.9), layout="constrained")
    left, right = figure.subplots(1, 2)
    ends, last = scene.HOP * np.arange(1, scene.HOPS + 1), scene.HOP * scene.HOPS
    sources = {
        "signal": (scene.WANTED_ANGLE, 0),
        "jammer": (scene.JAMMER_ANGLE, scene.JAMMER_START),
    }
    for name, (angle, start) in sources.items():
        left.plot([start, last], [angle, angle], color=_TRUTH, linewidth=9, solid_capstyle="butt")
        left.text(last, angle + 7, f"{name}, {angle:g}°".replace("-", "−"), ha="right")
    left.plot(ends, trace.angles, ".", color=_FOUND)
    left.set(title="It finds the directions", ylabel="Degrees", ylim=(-60, 40))

    signals = {"the beam": (trace.beam, _FOUND), "one antenna": (capture.samples[:, 0], _RAW)}
    for name, (signal, colour) in signals.items():
        ratio = scene.ratio_db(signal, capture.wanted)
        right.stairs(ratio, [0, *ends], baseline=None, color=colour, linewidth=2)
        right.text(last, ratio[-1] + 3, name, ha="right", color=colour)
    right.set(title="and removes the jammer", ylabel="Signal over the rest, dB", ylim=(-48, 24))
    for axes in (left, right):
        axes.set(xlabel="Sample", xticks=range(0, last, 10_000))
        axes.grid(alpha=0.3)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110)
    return image.getvalue()
