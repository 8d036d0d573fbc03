"""The design file and the report of a study of any block."""

from importlib.metadata import version

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rotarray.block.contract import Plot
from rotarray.blocks.table import block_for
from rotarray_codegen.templates import render
from rotarray_flow.jobs.explore.report.figures import WIDTH
from rotarray_flow.jobs.explore.report.page import data_address
from rotarray_flow.jobs.explore.scored.search import INPUT_KEY, value_of
from rotarray_flow.jobs.explore.scored.study import ScoredStudy, figure
from rotarray_flow.jobs.word_lengths.design_file import commented_design
from rotarray_flow.jobs.word_lengths.plots import BLUE, GREEN, RED


def scored_design(study: ScoredStudy) -> str | None:
    if study.design is None:
        return None
    comments = {
        key: f"as given; {edge} would do on its own"
        if key == INPUT_KEY
        else f"{edge} with the other keys at their highest"
        for key, edge in study.finding.edges.items()
    }
    header = [f"Chosen by `rotarray explore` on {study.source}.", study.verdict]
    return commented_design(study.design, header, comments)


def scored_page(study: ScoredStudy, design_text: str | None) -> str:
    finding = study.finding
    compared = [("Chosen", finding.chosen), ("As given", study.given), ("Widest", finding.widest)]
    return render(
        "rotarray_flow.jobs.explore.report",
        "scored.html.j2",
        study=study,
        description=block_for((finding.chosen or finding.widest).design).description,
        compared=[(label, point) for label, point in compared if point],
        every_point=list(enumerate(study.points, start=1)),
        sweeps=data_address(_sweeps_figure(study)) if finding.sweeps else None,
        plots=[(plot.title, data_address(_plot_figure(plot))) for plot in study.plots],
        design_text=design_text,
        version=version("rotarray"),
        figure=figure,
        value_of=value_of,
    )


def _sweeps_figure(study: ScoredStudy) -> Figure:
    """A row of plots for each score, and a column for each key."""
    sweeps = study.finding.sweeps
    scores = [score for score in study.finding.widest.scores if score.limit]
    drawing = Figure(figsize=(WIDTH, 0.5 + 2.0 * len(scores)), layout="constrained")
    grid = drawing.subplots(len(scores), len(sweeps), sharex="col", sharey="row", squeeze=False)
    for row, score in zip(grid, scores, strict=True):
        for axes, (key, points) in zip(row, sweeps.items(), strict=True):
            curve = {
                setting: each.value
                for setting, point in points.items()
                for each in point.scores
                if each.name == score.name
            }
            axes.plot(list(curve), list(curve.values()), "o-", color=BLUE)
            axes.axhline(score.limit, color=RED)
            axes.axvline(value_of(study.design, key), color=GREEN, linewidth=6, alpha=0.3)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            axes.grid(alpha=0.3)
        if not score.higher_is_better:
            row[0].set_yscale("symlog", linthresh=score.limit / 100)
            row[0].set_ylim(bottom=0)
        row[0].set_ylabel(", ".join(filter(None, [score.name.capitalize(), score.unit])))
    for axes, key in zip(grid[-1], sweeps, strict=True):
        axes.set_xlabel(key)
    return drawing


def _plot_figure(plot: Plot) -> Figure:
    drawing = Figure(figsize=(WIDTH, 2.8), layout="constrained")
    axes = drawing.subplots()
    axes.plot(plot.x, plot.y, "-" if plot.is_line else ".", color=BLUE, markersize=3)
    axes.set(xlabel=plot.x_label, ylabel=plot.y_label)
    axes.grid(alpha=0.3)
    return drawing
