"""The plot of a restoration."""

import numpy as np
from matplotlib.figure import Figure

from rotarray.linalg.toeplitz import ToeplitzVSV
from rotarray.support.arguments import Array

SHOWN_SIGNALS = 4


def restoration_figure(blurred: Array, restored: Array, decomposition: ToeplitzVSV) -> Figure:
    """The first few signals before and after; both arrays are samples × signals."""
    length, signals = blurred.shape
    shown = min(signals, SHOWN_SIGNALS)
    figure = Figure(figsize=(9, 1.2 + 2 * shown), layout="constrained")
    grid = figure.subplots(shown, 2, sharex=True, squeeze=False)
    for column, (title, values) in enumerate({"Blurred": blurred, "Restored": restored}.items()):
        for signal, axes in enumerate(grid[:, column]):
            axes.plot(values[:, signal].real, linewidth=1, label="real")
            if np.iscomplexobj(values):
                axes.plot(values[:, signal].imag, linewidth=1, label="imaginary")
                axes.legend(loc="upper right")
            axes.grid(alpha=0.3)
            grid[signal, 0].set_ylabel(f"Signal {signal + 1}")
        grid[0, column].set_title(title)
        grid[-1, column].set_xlabel("Sample")
    selection = f"; first {shown} of {signals} signals" if shown < signals else ""
    figure.suptitle(
        f"Rank {decomposition.rank} of {length} at tolerance {decomposition.tol:g}{selection}"
    )
    return figure
