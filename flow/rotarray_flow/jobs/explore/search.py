"""The search for one variant's cheapest widths.

Each width is swept with the others at their widest, upwards from just under the prediction. Their
errors add, so the answer lies at or just above the three edges; those few points are tried in order
of cost. Quality need not rise with every bit, so a point counts only if the next wider one passes
too, and a sweep ends only once the two widths below its narrowest pass have failed.
"""

from dataclasses import dataclass, field
from itertools import product

from rotarray.design import Design
from rotarray_flow.jobs.explore.costs import cost_order
from rotarray_flow.jobs.explore.runner import Point, Search, together
from rotarray_flow.jobs.explore.space import NARROWEST, widest_bits, with_equal_widths, with_widths
from rotarray_flow.jobs.explore.targets import Targets
from rotarray_flow.jobs.explore.tracker.cases import Case
from rotarray_flow.jobs.explore.tracker.measure import Trial
from rotarray_flow.jobs.word_lengths.prediction import Widths, predict_input_bits, predict_widths

REACH = 2
"""Bits above an edge at which that word's share of the error is down to a sixteenth."""

STRIDE = 3
BATCH = 4
NARROWER_BY = (1, 2, 3)


@dataclass(frozen=True)
class Sweep:
    """One word's width, with the others at their widest."""

    points: dict[int, Point]
    edge: int
    """The narrowest width that passes, and whose wider neighbour does."""


@dataclass(frozen=True)
class Finding:
    """What the search found for one variant."""

    predicted: Widths
    widest: Point
    goal: Targets
    """The targets with their margin."""
    chosen: Point | None = None
    sweeps: dict[str, Sweep] = field(default_factory=dict)
    """By word: the three of `Widths`, and `input`, which is measured but left as it is."""
    narrower: dict[int, Point] = field(default_factory=dict)
    """The chosen design, by the bits taken off every width."""
    ladder: dict[int, Point] = field(default_factory=dict)
    """By the width of all three words; measured only if the widest fails."""


def search(design: Design, targets: Targets, hardest: Case) -> Search[Finding]:
    as_run = design.changed({"threshold": hardest.stimulus.threshold})
    predicted = predict_widths(as_run, hardest.dynamic_range_db, targets.agreement_with_margin())
    top = widest_bits(design)
    (widest,) = yield [Trial(with_equal_widths(design, top), targets, stops_early=False)]
    ladder: dict[int, Point] = {}
    best = widest
    if not targets.met_by(widest.quality):
        rungs = range(top - 1, NARROWEST - 1, -1)
        points = yield [Trial(with_equal_widths(design, bits), targets) for bits in rungs]
        ladder = {top: widest} | dict(zip(rungs, points, strict=True))
        passing = {bits for bits, point in ladder.items() if targets.met_by(point.quality)}
        top = max((bits for bits in passing if bits - 1 in passing), default=0)
        if not top:
            return Finding(predicted, widest, targets, ladder=ladder)
        best = ladder[top]

    goal = targets.with_margin(best.quality)
    seeds = predicted._asdict() | {"input": predict_input_bits(as_run)}
    sweeps = yield from _sweep_each(best.design, goal, seeds)
    edges = Widths(*(sweeps[word].edge for word in Widths._fields))
    widths, chosen = yield from _cheapest(design, goal, edges, top)
    narrower = yield [
        Trial(with_widths(design, _shifted(widths, -bits, top)), targets) for bits in NARROWER_BY
    ]
    by_bits = dict(zip(NARROWER_BY, narrower, strict=True))
    return Finding(predicted, widest, goal, chosen, sweeps, by_bits, ladder)


def _sweep_each(wide: Design, goal: Targets, seeds: dict[str, int]) -> Search[dict[str, Sweep]]:
    sweeps = yield from together([_sweep(wide, word, goal, seed) for word, seed in seeds.items()])
    return dict(zip(seeds, sweeps, strict=True))


def _sweep(wide: Design, word: str, goal: Targets, seed: int) -> Search[Sweep]:
    """`wide` is known to pass. A failure stops early and costs little, so climb from below."""
    top: int = getattr(wide.fixed, f"{word}_bits")
    points: dict[int, Point] = {}
    wanted = [max(min(seed, top) - STRIDE, NARROWEST)]
    while True:
        trials = [Trial(wide.changed({f"fixed.{word}_bits": bits}), goal) for bits in wanted]
        points.update(zip(wanted, (yield trials), strict=True))
        failing = {bits for bits, point in points.items() if not goal.met_by(point.quality)} - {top}
        lowest = min(points.keys() - failing, default=top)
        floor = max((bits for bits in failing if bits < lowest), default=None)
        edge = next(bits for bits in range(lowest, top + 1) if not failing & {bits, bits + 1})
        if floor is None and lowest > NARROWEST:
            wanted = [max(lowest - STRIDE, NARROWEST)]
        elif floor is not None and floor + 1 < lowest:
            wanted = [floor + 1]
        else:
            around = range(max(lowest - 2, NARROWEST), min(edge + 1, top) + 1)
            wanted = [bits for bits in around if bits not in points]
        if not wanted:
            return Sweep(dict(sorted(points.items())), edge)


def _cheapest(
    design: Design, goal: Targets, edges: Widths, top: int
) -> Search[tuple[Widths, Point]]:
    """Ends at the latest with every width at `top`, which is known to pass."""
    while True:
        spans = (range(edge, min(edge + REACH, top) + 1) for edge in edges)
        designs = {Widths(*bits): with_widths(design, Widths(*bits)) for bits in product(*spans)}
        ordered = sorted(designs, key=lambda widths: cost_order(designs[widths]))
        for first in range(0, len(ordered), BATCH):
            batch = ordered[first : first + BATCH]
            points = yield [Trial(designs[widths], goal) for widths in batch]
            for widths, point in zip(batch, points, strict=True):
                if goal.met_by(point.quality):
                    (wider,) = yield [Trial(with_widths(design, _shifted(widths, 1, top)), goal)]
                    if goal.met_by(wider.quality):
                        return widths, point
        edges = _shifted(edges, REACH, top)


def _shifted(widths: Widths, bits: int, top: int) -> Widths:
    return Widths(*(min(max(width + bits, NARROWEST), top) for width in widths))
