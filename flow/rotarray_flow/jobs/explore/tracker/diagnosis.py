"""When no width meets the targets: why, and which change was measured to meet them."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray_flow.jobs.explore.runner import Point, Search
from rotarray_flow.jobs.explore.search import Finding
from rotarray_flow.jobs.explore.space import WIDEST, widest_bits, with_equal_widths, with_options
from rotarray_flow.jobs.explore.targets import Targets
from rotarray_flow.jobs.explore.tracker.cases import Case
from rotarray_flow.jobs.explore.tracker.measure import Trial
from rotarray_flow.jobs.word_lengths.prediction import predict_input_bits

MOST_CHANGES = 3
MANY_REFINEMENTS = 4


class Suspect(NamedTuple):
    cause: str
    changes: dict[str, Any]


@dataclass(frozen=True)
class Remedy:
    """Dotted keys of the design, with whose values the widest words meet the targets."""

    changes: dict[str, Any]
    point: Point

    def __str__(self) -> str:
        return " and ".join(
            f"remove {key}" if value is None else f"set {key} = {json.dumps(value)}"
            for key, value in self.changes.items()
        )


@dataclass(frozen=True)
class Diagnosis:
    cause: str
    remedies: tuple[Remedy, ...]
    """Alternatives, the likeliest first; none if the targets themselves must give."""


def diagnose(finding: Finding, targets: Targets, cases: Sequence[Case]) -> Search[Diagnosis]:
    """Try each suspect's cure alone, then in twos and threes."""
    design = finding.widest.design
    (exact,) = yield [Trial(design, targets, stops_early=False, is_float=True)]
    shortfalls = targets.shortfalls(exact.quality)
    suspects = list(_limits_of_the_method(design)) if shortfalls else []
    suspects += _limits_of_the_words(finding, cases)
    for size in range(1, MOST_CHANGES + 1):
        groups, trials = [], []
        for group in combinations(suspects, size):
            changes = {key: value for suspect in group for key, value in suspect.changes.items()}
            if cured := with_options(design, changes):
                groups.append((" ".join(suspect.cause for suspect in group), changes))
                trials.append(Trial(with_equal_widths(cured, widest_bits(cured)), targets))
        points = yield trials
        cures = [
            (cause, Remedy(changes, point))
            for (cause, changes), point in zip(groups, points, strict=True)
            if targets.met_by(point.quality)
        ]
        if cures:
            return Diagnosis(cures[0][0], tuple(remedy for _, remedy in cures))

    if shortfalls:
        cause = f"Width is not the limit: floating point gives {' and '.join(shortfalls)}."
    else:
        cause = "Floating point meets the targets, so the dynamic range is beyond 32-bit words."
    return Diagnosis(cause, ())


def _limits_of_the_method(design: Design) -> Iterator[Suspect]:
    if design.algorithm == "ulv":
        cause = "ULV only estimates the smallest singular value, at any width."
        yield Suspect(cause, {"algorithm": "surv"})
        if Plan(design).refinements < MANY_REFINEMENTS:
            yield Suspect(cause, {"refinements": MANY_REFINEMENTS})
    else:
        yield Suspect(
            "SURV only comes near the SVD's answer, even in floating point.",
            {"algorithm": "ulv", "window.kind": "exponential"},
        )


def _limits_of_the_words(finding: Finding, cases: Sequence[Case]) -> Iterator[Suspect]:
    design, hardest = finding.widest.design, cases[0]
    plan, fixed = Plan(design), design.fixed
    peak = max(case.stimulus.peak for case in cases)
    if peak > design.full_scale:
        yield Suspect(
            f"The input clips: it peaks at {peak:.3g}, and full scale is {design.full_scale:g}.",
            {"full_scale": 2.0 ** math.frexp(peak)[1]},
        )
    elif 16 * peak < design.full_scale and peak > 0:
        yield Suspect(
            f"The input peaks at {peak:.3g}, which leaves the top bits of every word unused.",
            {"full_scale": 2.0 ** math.frexp(peak)[1]},
        )
    needed = predict_input_bits(design.changed({"threshold": hardest.stimulus.threshold}))
    if fixed.input_bits < min(needed + 4, WIDEST):
        yield Suspect(
            f"Rounding the input to {fixed.input_bits} bits is too coarse for this threshold.",
            {"fixed.input_bits": min(needed + 4, WIDEST)},
        )
    if fixed.factor_integer_bits:
        yield Suspect(
            f"The factor does not suit its {fixed.factor_integer_bits} integer bits.",
            {"fixed.factor_integer_bits": None},
        )
    if plan.is_sliding:
        yield Suspect(
            "A sliding window's downdates cost a bit for every 3 dB between the largest singular "
            f"value and the threshold; at {hardest.dynamic_range_db:.0f} dB that predicts "
            f"{max(finding.predicted)} bits. The exponential window costs a bit for every 6 dB.",
            {"window.kind": "exponential"},
        )
    if plan.is_sliding and plan.period != design.window.length:
        yield Suspect(
            "Rounding errors build up between refreshes.", {"window.refresh": design.window.length}
        )
    if not plan.rounds:
        yield Suspect("Truncation's errors all pull one way.", {"fixed.rounding": "half_up"})
    if fixed.rotator == "cordic":
        yield Suspect("CORDIC's stages add their own errors.", {"fixed.rotator": "multiplier"})
