"""The plot of singular values over time, and colours that colour-blind readers can tell apart."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, MaxNLocator
from numpy.typing import NDArray

BLUE, ORANGE, GREEN, RED, GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#b4b9bf"
DEPTH_DB = 50
"""How far under the threshold a plot reaches."""


def use_log_scale(axes: Axes) -> None:
    """With ticks such as 0.2 and 0.5, which a narrow range needs."""
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(_PlainLogFormatter())


class _PlainLogFormatter(LogFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}" if super().__call__(x, pos) else ""


def draw_singular_values(
    axes: Axes, at: NDArray[Any], values: NDArray[Any], threshold: float
) -> None:
    shown = np.maximum(values, threshold * 10 ** (-DEPTH_DB / 20))
    use_log_scale(axes)
    lines = axes.plot(at, shown, "-" if len(at) > 1 else "o", color=BLUE, linewidth=0.7)
    lines[0].set_label("singular values")
    axes.axhline(threshold, color=RED, label=f"threshold {threshold:.3g}")
    axes.set_ylabel("Singular value")
    axes.grid(alpha=0.3)


def draw_ranks(axes: Axes, at: NDArray[Any], ranks: NDArray[Any]) -> None:
    """The SVD's rank, as a broad line on which a tracker's can lie."""
    axes.step(at, ranks, color=GREY, linewidth=4, where="mid", label="SVD's rank")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set(xlabel="Snapshot", ylabel="Rank")
    axes.grid(alpha=0.3)
