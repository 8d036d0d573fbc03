"""The lowest value of each of a block's `widths` at which all its scores are met.

Each key is bisected with the others at their highest. Their errors add, so all are then raised
together until a point passes and the next one does too, and each is lowered again while that holds.
"""

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from rotarray.block.contract import Score
from rotarray.blocks.table import block_for
from rotarray.design.schema import DesignFile
from rotarray.errors import InputError, RotarrayWarning
from rotarray_flow.jobs.explore.targets import SPENT_SHARE, Targets

INPUT_KEY = "fixed.input_bits"
"""It is measured, but left as given: the converter sets it."""

_MOST_BITS, _MOST_STEPS = 32, 8
_OVERRIDES = ("fixed.factor_bits", "fixed.basis_bits", "fixed.coefficient_bits")

Values = dict[str, int]


@dataclass(frozen=True)
class ScoredPoint:
    design: Any
    scores: tuple[Score, ...]
    """With the user's targets as their limits."""

    @property
    def is_met(self) -> bool:
        return all(score.is_met for score in self.scores)


Measure = Callable[[Sequence[DesignFile]], list[ScoredPoint]]


@dataclass(frozen=True)
class ScoredFinding:
    widest: ScoredPoint
    chosen: ScoredPoint | None
    sweeps: dict[str, dict[int, ScoredPoint]]
    """For each key and value, with the other keys at their highest."""
    edges: Values
    """Each key's lowest value that passes by itself."""


def value_of(design: DesignFile, key: str) -> Any:
    """None if the dotted key is not set."""
    value: Any = design
    for name in key.split("."):
        value = getattr(value, name, None)
    return value


def with_targets(score: Score, targets: Targets) -> Score:
    limit = {"agreement": targets.agreement, "subspace error": targets.subspace_error}.get(
        score.name
    )
    if not score.higher_is_better and score.unit in ("degrees", "°"):
        limit = targets.direction_error
    if not score.higher_is_better and score.unit == "dB":
        limit = targets.output_error
    return score if limit is None else score._replace(limit=limit)


def scored_search(design: DesignFile, keys: Sequence[str], measure: Measure) -> ScoredFinding:
    if "fixed.word_bits" in keys:
        design = design.changed({key: None for key in _OVERRIDES if value_of(design, key)})
    tops: Values = {}
    for key in keys:
        if key != INPUT_KEY:
            tops[key] = _allowed(design.changed(tops), key)[-1]
    (widest,) = measure([design.changed(tops)])
    if not widest.is_met:
        return ScoredFinding(widest, None, {}, {})

    def passes(point: ScoredPoint) -> bool:
        best = {score.name: score for score in widest.scores}
        return all(
            _with_margin(score, best.get(score.name, score)).is_met for score in point.scores
        )

    ranges = {key: _allowed(widest.design, key, tops.get(key)) for key in keys}
    sweeps, edges = _bisected(widest, ranges, measure, passes)

    is_widest_quiet = not _draws_a_warning(widest.design)

    def holds(values: Values) -> bool:
        """Quality need not rise with every step, so the next one must pass too."""
        designs = [_valid(design, each) for each in (values, _raised(values, tops))]
        if is_widest_quiet and designs[0] and _draws_a_warning(designs[0]):
            return False
        return all(designs) and all(map(passes, measure([each for each in designs if each])))

    values = {key: edges[key] for key in tops}
    while not holds(values):
        values = _raised(values, tops)
    for key in values:
        while values[key] > edges[key] and holds(lower := values | {key: values[key] - 1}):
            values = lower
    return ScoredFinding(widest, measure([design.changed(values)])[0], sweeps, edges)


def _bisected(
    widest: ScoredPoint,
    ranges: Mapping[str, list[int]],
    measure: Measure,
    passes: Callable[[ScoredPoint], bool],
) -> tuple[dict[str, dict[int, ScoredPoint]], Values]:
    """All keys side by side. The last of each range is known to pass."""
    left = dict(ranges)
    sweeps = {key: {values[-1]: widest} for key, values in ranges.items()}
    while middles := {key: (len(rest) - 1) // 2 for key, rest in left.items() if len(rest) > 1}:
        points = measure(
            [widest.design.changed({key: left[key][at]}) for key, at in middles.items()]
        )
        for (key, at), point in zip(middles.items(), points, strict=True):
            sweeps[key][left[key][at]] = point
            left[key] = left[key][: at + 1] if passes(point) else left[key][at + 1 :]
    ordered = {key: dict(sorted(points.items())) for key, points in sweeps.items()}
    return ordered, {key: rest[0] for key, rest in left.items()}


def _allowed(design: DesignFile, key: str, top: int | None = None) -> list[int]:
    """The key's values up to `top` that give a block, rising."""
    given = value_of(design, key) or 0
    if top is None:
        top = (
            given if key == INPUT_KEY else max(given, _MOST_BITS if "bits" in key else _MOST_STEPS)
        )
    return [value for value in range(1, top + 1) if _valid(design, {key: value})] or [given]


def _valid(design: DesignFile, values: Values) -> DesignFile | None:
    with suppress(InputError):
        block_for(changed := design.changed(values))
        return changed
    return None


def _draws_a_warning(design: DesignFile) -> bool:
    """Whether the block itself doubts these words whenever it starts."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RotarrayWarning)
        block = block_for(design)
        block.engine(block.model()).close()
    return any(issubclass(each.category, RotarrayWarning) for each in caught)


def _raised(values: Values, tops: Values) -> Values:
    return {key: min(value + 1, tops[key]) for key, value in values.items()}


def _with_margin(score: Score, best: Score) -> Score:
    """Nearer to what the widest words achieve, so that other data meets the target too."""
    if score.name == "agreement":
        return score._replace(limit=best.value - SPENT_SHARE * (best.value - score.limit))
    if score.higher_is_better or (score.name == "subspace error" and score.limit >= 1):
        return score
    return score._replace(limit=(score.limit + best.value) / 2)
