"""A proposal's singular values over time, for a terminal and as a plot."""

from typing import TYPE_CHECKING

import numpy as np

from rotarray_flow.jobs.init.proposal import Proposal
from rotarray_flow.jobs.init.spectrum import decibels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS, ROWS = 64, 14
_DEEPEST_DB = 30


def text_chart(proposal: Proposal) -> str:
    """Levels in dB from the threshold: `#` is above it, and `.` below."""
    spectrum, threshold = proposal.spectrum, proposal.threshold
    shown = np.linspace(0, len(spectrum.at) - 1, COLUMNS).round().astype(int)
    levels = np.maximum(decibels(spectrum.values[shown] / threshold), -_DEEPEST_DB)
    step = max(1, int(np.ceil((max(levels.max(), 0) - min(levels.min(), 0)) / ROWS)))
    rows = np.where(levels > 0, np.ceil(levels / step), np.minimum(levels // step, -1))
    mark = "the threshold" if proposal.design.threshold else "a level above the noise"
    lines = [f"Singular values, in dB from {mark}:"]
    for row in range(max(int(rows.max()), 1), min(int(rows.min()), -1) - 1, -1):
        marks = np.where((rows == row).any(axis=1), "#" if row > 0 else ".", " ")
        drawn = "".join(marks) if row else f"{'-' * COLUMNS} {threshold:g}"
        lines.append(f"{row * step:+5d} |{drawn}".rstrip())
    first = f"snapshot {spectrum.at[0]:,}"
    lines.append(f"{'':7}{first}{spectrum.at[-1]:>{COLUMNS - len(first)},}")
    return "\n".join(lines)


def spectrum_figure(proposal: Proposal) -> "Figure":
    from matplotlib.figure import Figure

    from rotarray_flow.jobs.word_lengths.plots import draw_ranks, draw_singular_values

    spectrum, threshold = proposal.spectrum, proposal.threshold
    figure = Figure(figsize=(9, 5), layout="constrained")
    upper, lower = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    draw_singular_values(upper, spectrum.at, spectrum.values, threshold)
    draw_ranks(lower, spectrum.at, proposal.ranks)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure
