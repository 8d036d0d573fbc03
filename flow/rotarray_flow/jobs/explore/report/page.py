"""The report as one HTML file that needs no script and no network."""

import base64
import io
from collections.abc import Iterable
from importlib.metadata import version

import matplotlib as mpl
from matplotlib.figure import Figure

from rotarray.support.percent import percent
from rotarray_codegen.templates import render
from rotarray_flow.jobs.explore.costs import LUTS_PER_DSP, cost_order, logic_of
from rotarray_flow.jobs.explore.report import figures
from rotarray_flow.jobs.explore.runner import Point
from rotarray_flow.jobs.explore.space import describe, widths_of
from rotarray_flow.jobs.explore.study import Study


def report_page(study: Study, design_text: str | None) -> str:
    plots = {
        "bits": figures.bits_figure,
        "front": figures.front_figure,
        "rank": figures.rank_figure,
        "drift": figures.drift_figure,
        "ranges": figures.ranges_figure,
    }
    return render(
        __package__,
        "report.html.j2",
        study=study,
        shown=study.finding.chosen or study.finding.widest,
        compared=_compared(study),
        by_options=_labelled(each.chosen or each.widest for each in study.findings),
        every_point=_labelled(study.points),
        images={name: data_address(plot(study)) for name, plot in plots.items()},
        design_text=design_text,
        version=version("rotarray"),
        luts_per_dsp=LUTS_PER_DSP,
        describe=describe,
        logic_of=logic_of,
        percent=percent,
        widths_of=widths_of,
    )


def _labelled(points: Iterable[Point]) -> list[tuple[str, Point]]:
    by_cost = sorted(points, key=lambda point: cost_order(point.design))
    return [(describe(point.design), point) for point in by_cost]


def _compared(study: Study) -> list[tuple[str, Point]]:
    """The points that the verdict rests on."""
    finding = study.finding
    rows = [("Chosen", finding.chosen)] if finding.chosen else []
    rows += [
        (f"{bits} bit{'s' * (bits > 1)} narrower", point)
        for bits, point in finding.narrower.items()
    ]
    options = describe(study.given.design)
    given = "As given" if options == describe(finding.widest.design) else f"As given: {options}"
    rows += [(given, study.given), ("Widest", finding.widest)]
    if study.diagnosis:
        rows += [(f"Widest; {remedy}", remedy.point) for remedy in study.diagnosis.remedies]
    return rows


def data_address(figure: Figure) -> str:
    image = io.BytesIO()
    # With no date and a fixed salt, the same study gives the same bytes.
    with mpl.rc_context({"svg.hashsalt": "rotarray"}):
        figure.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()
