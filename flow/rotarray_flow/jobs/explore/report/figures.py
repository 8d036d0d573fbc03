"""The report's plots."""

from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from rotarray_flow.jobs.explore.costs import logic_of
from rotarray_flow.jobs.explore.runner import Point
from rotarray_flow.jobs.explore.space import widths_of
from rotarray_flow.jobs.explore.study import Study
from rotarray_flow.jobs.explore.targets import Quality
from rotarray_flow.jobs.word_lengths.plots import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    draw_ranks,
    draw_singular_values,
    use_log_scale,
)

WIDTH = 9.6
DRIFT_STRETCHES = 40


def bits_figure(study: Study) -> Figure:
    """A row of plots for each measure of quality, and a column for each word."""
    finding, targets, goal = study.finding, study.targets, study.finding.goal
    curves: dict[str, tuple[Mapping[int, Point], int, int | None]] = {
        "all three words": (finding.ladder, max(finding.predicted), None)
    }
    if finding.chosen:
        curves = {
            word: (finding.sweeps[word].points, getattr(finding.predicted, word), bits)
            for word, bits in widths_of(finding.chosen.design)._asdict().items()
        }
    rows: list[tuple[str, Callable[[Quality], float | None], float | None, float | None]] = [
        ("Wrong rank", _wrong_share, 1 - targets.agreement, 1 - goal.agreement),
        ("Subspace error", lambda q: q.subspace_error, targets.subspace_error, goal.subspace_error),
        (
            "Direction error (°)",
            lambda q: q.direction_error,
            targets.direction_error,
            goal.direction_error,
        ),
        ("Residual error (dB)", lambda q: q.output_error, targets.output_error, goal.output_error),
    ]
    rows = [row for row in rows if row[1](finding.widest.quality) is not None]
    figure = Figure(figsize=(WIDTH, 0.9 + 2.2 * len(rows)), layout="constrained")
    grid = figure.subplots(len(rows), len(curves), sharex="col", sharey="row", squeeze=False)
    for row, (label, value, target, margin) in zip(grid, rows, strict=True):
        for axes, (points, predicted, chosen) in zip(row, curves.values(), strict=True):
            _draw_curve(axes, {bits: point.quality for bits, point in points.items()}, value)
            axes.axvline(predicted, color=ORANGE, linestyle="--")
            if chosen:
                axes.axvline(chosen, color=GREEN, linewidth=6, alpha=0.3)
            if target is not None:
                axes.axhline(target, color=RED)
                axes.axhline(margin, color=RED, linestyle=":")
        row[0].set_ylabel(label)
    _share_axis(grid[0, 0], study)
    for row in grid[1:]:
        use_log_scale(row[0])
    for axes, word in zip(grid[-1], curves, strict=True):
        axes.set_xlabel(f"Bits of {'the ' * bool(finding.chosen)}{word}")
    keys = {
        "measured": Line2D([], [], color=BLUE, marker="o"),
        "stopped early": Line2D([], [], color=BLUE, marker="o", mfc="white", linestyle=""),
        "predicted": Line2D([], [], color=ORANGE, linestyle="--"),
        "target": Line2D([], [], color=RED),
    }
    if finding.chosen:
        keys["with margin"] = Line2D([], [], color=RED, linestyle=":")
        keys["chosen"] = Line2D([], [], color=GREEN, linewidth=6, alpha=0.3)
    figure.legend(keys.values(), keys, loc="outside upper center", ncols=len(keys), frameon=False)
    return figure


def _draw_curve(
    axes: Axes, qualities: Mapping[int, Quality], value: Callable[[Quality], float | None]
) -> None:
    bits = np.array(sorted(qualities))
    values = np.array([value(qualities[each]) for each in bits], float)
    is_stopped = np.array([not qualities[each].is_complete for each in bits])
    axes.plot(bits, values, "o-", color=BLUE, zorder=3)
    axes.plot(bits[is_stopped], values[is_stopped], "o", color=BLUE, mfc="white", zorder=4)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)


def _wrong_share(quality: Quality) -> float:
    return 1 - quality.agreement


def _share_axis(axes: Axes, study: Study) -> None:
    """Percentages on a logarithmic scale that also has a place for zero."""
    finest = 10 ** np.floor(np.log10(max(1 - study.targets.agreement, 1e-4) / 50))
    axes.set_yscale("symlog", linthresh=finest, linscale=0.5)
    axes.set_ylim(-0.3 * finest, 1.5)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))


def front_figure(study: Study) -> Figure:
    """Every point and, since DSP blocks come in large steps, a closer look at the cheapest."""
    figure = Figure(figsize=(WIDTH, 3.6), layout="constrained")
    chosen = study.finding.chosen
    panels = figure.subplots(1, 2 if chosen else 1, sharey=True, squeeze=False)[0]
    for axes in panels:
        _draw_front(axes, study)
    if chosen:
        cost = logic_of(chosen.design).cost
        cheapest = min(logic_of(point.design).cost for point in study.points)
        reach = max(cost - cheapest, cost / 100)
        panels[1].set_xlim(cost - 1.1 * reach, cost + 0.7 * reach)
        panels[1].set_title("Near the chosen design", fontsize="medium")
        panels[0].set_title("Every point", fontsize="medium")
    _share_axis(panels[0], study)
    panels[0].set_ylabel("Wrong rank")
    keys = panels[0].get_legend_handles_labels()
    figure.legend(*keys, loc="outside upper center", ncols=6, frameon=False)
    return figure


def _draw_front(axes: Axes, study: Study) -> None:
    def place(point: Point) -> tuple[float, float]:
        return logic_of(point.design).cost, _wrong_share(point.quality)

    for meets, colour, label in ((True, BLUE, "meets the targets"), (False, GREY, "misses one")):
        places = [place(p) for p in study.points if study.targets.met_by(p.quality) == meets]
        if places:
            axes.plot(*zip(*places, strict=True), "o", ms=4, color=colour, label=label)
    front: list[tuple[float, float]] = []
    for cost, wrong in sorted(map(place, study.points)):
        if not front or wrong < front[-1][1]:
            front.append((cost, wrong))
    axes.step(*zip(*front, strict=True), where="post", color="black", linewidth=0.8, label="front")
    axes.axhline(1 - study.targets.agreement, color=RED, label="target")
    axes.plot(*place(study.given), "s", color=ORANGE, mfc="none", ms=10, mew=2, label="given")
    if study.finding.chosen:
        axes.plot(*place(study.finding.chosen), "*", color=GREEN, ms=16, label="chosen")
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.set_xlabel("Estimated logic, in LUT equivalents")
    axes.grid(alpha=0.3)


def rank_figure(study: Study) -> Figure:
    case, bands = study.cases[0], study.given.design.bands
    values, threshold = case.last_values, case.stimulus.threshold
    end = case.stimulus.settling + case.stimulus.scored
    at = end - 1 - bands * np.arange(len(values))[::-1]
    figure = Figure(figsize=(WIDTH, 4.4), layout="constrained")
    upper, lower = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    draw_singular_values(upper, at, values, threshold)
    draw_ranks(lower, at, np.count_nonzero(values > threshold, axis=1))
    lower.step(at, study.inspection.last_ranks(bands), color=BLUE, where="mid", label="tracker's")
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def drift_figure(study: Study) -> Figure:
    case, inspection = study.cases[0], study.inspection
    figure = Figure(figsize=(WIDTH, 4), layout="constrained")
    upper, lower = figure.subplots(2, sharex=True)
    upper.plot(inspection.drift_at, inspection.drift, color=BLUE, linewidth=0.6)
    upper.set(ylabel="Loss of orthogonality", ylim=(0, None))
    bounds = np.linspace(0, case.stimulus.scored, DRIFT_STRETCHES + 1).astype(int)
    wrong = np.add.reduceat((inspection.rank != case.rank) & case.is_clear, bounds[:-1], dtype=int)
    clear = np.add.reduceat(case.is_clear, bounds[:-1], dtype=int)
    lower.stairs(100 * wrong / np.maximum(clear, 1), case.stimulus.settling + bounds, color=BLUE)
    lower.axhline(100 * (1 - study.targets.agreement), color=RED, label="target for the whole run")
    lower.set(xlabel="Snapshot", ylabel="Wrong rank (%)")
    for axes in (upper, lower):
        label = "settling, not scored" if axes is upper else None
        axes.axvspan(0, case.stimulus.settling, color=GREY, alpha=0.4, linewidth=0, label=label)
        axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure


def ranges_figure(study: Study) -> Figure:
    """Each word as a row of bits, with the most significant on the left."""
    figure = Figure(figsize=(WIDTH, 2.6), layout="constrained")
    axes = figure.subplots()
    for row, entry in enumerate(study.inspection.ranges):
        word, high, low = entry.format, entry.spare_high_bits, entry.spare_low_bits or 0
        colours = [
            ORANGE if 0 < bit <= high else GREY if bit >= word.bits - low else BLUE
            for bit in range(word.bits)
        ]
        weights = word.integer - 1 - np.arange(word.bits)
        axes.barh(row, 0.88, left=weights - 0.44, height=0.6, color=colours)
    ranges = study.inspection.ranges
    axes.set_yticks(range(len(ranges)), [f"{entry.word} {entry.format}" for entry in ranges])
    axes.axvline(-0.5, color="black", linewidth=0.8)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("Bit weight, as a power of two of full scale")
    axes.use_sticky_edges = False
    axes.invert_xaxis()
    axes.invert_yaxis()
    keys = {"sign and bits in use": BLUE, "above the peak": ORANGE, "below the useful step": GREY}
    handles = [Line2D([], [], color=colour, linewidth=8) for colour in keys.values()]
    figure.legend(handles, keys, loc="outside upper center", ncols=3, frameon=False)
    return figure
