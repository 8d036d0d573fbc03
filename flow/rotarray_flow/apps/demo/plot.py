"""The demo's picture: rank and directions over time, against the truth."""

import io

import numpy as np
from matplotlib.figure import Figure

from rotarray.blocks.tracker.trace import Trace
from rotarray.doa import esprit
from rotarray.scenes import DIRECTIONS, Scene

_TRACKED, _TRUTH = "#0072b2", "#f0c36d"


def plot_directions(trace: Trace, scene: Scene, window: int) -> bytes:
    """A PNG image, from a trace that saved every state."""
    figure = Figure(figsize=(8, 4.8), layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=(1, 2))
    is_on = scene.active == np.arange(len(DIRECTIONS))[:, None]
    in_window = np.array([np.convolve(row, np.ones(window))[: len(row)] > 0 for row in is_on])
    sources = [len(angles) for angles in DIRECTIONS] @ in_window
    above.step(trace.at, sources, color=_TRUTH, linewidth=5, label="sources in the window")
    above.step(trace.at, trace.rank, color=_TRACKED, linewidth=1, label="bit-true tracker")
    above.set(ylabel="Rank", yticks=range(0, trace.basis.shape[-1], 2), ylim=(0, 7))
    for is_seen, angles in zip(in_window, DIRECTIONS, strict=True):
        truth = np.where(is_seen[:, None], angles, np.nan)
        below.plot(trace.at, truth, color=_TRUTH, linewidth=5)
    below.plot(trace.at, esprit(trace.basis, trace.rank), ".", color=_TRACKED, markersize=1.5)
    below.set(xlabel="Snapshot", ylabel="Direction by ESPRIT, degrees", ylim=(-90, 90))
    for axes in (above, below):
        axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110)
    return image.getvalue()
