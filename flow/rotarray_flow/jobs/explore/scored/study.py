"""The outcome of a study of any block, and the run that gives it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from rotarray.block.contract import Block, Plot, Score
from rotarray.blocks.table import block_for
from rotarray.blocks.tracker.level_warnings import stuck_rank_text
from rotarray.design.schema import DesignFile
from rotarray.errors import InputError
from rotarray.recordings import Recording, as_recording
from rotarray.support.arguments import Array
from rotarray.support.percent import percent
from rotarray.support.progress import Progress
from rotarray_flow.jobs.explore.scored.search import (
    INPUT_KEY,
    ScoredFinding,
    ScoredPoint,
    scored_search,
    value_of,
    with_targets,
)
from rotarray_flow.jobs.explore.study import STUDY_FORMAT
from rotarray_flow.jobs.explore.targets import Targets
from rotarray_flow.jobs.explore.tracker.stimuli import MOST_SAMPLES, MOST_SCORED
from rotarray_flow.jobs.explore.workers import Workers
from rotarray_flow.jobs.word_lengths.excerpts import PIECES, representative, scan

_FEWEST_RESULTS = 50
_SHOWN_RESULTS = 900
_OVER_TIME = {"rank": "Rank", "values": "Singular value", "angles": "Bearing, degrees"}


@dataclass(frozen=True, eq=False)
class ScoredStudy:
    """What `explore` measured and chose, for a design that is judged by its block's scores."""

    targets: Targets
    keys: tuple[str, ...]
    source: str
    """What it ran on."""
    given: ScoredPoint
    finding: ScoredFinding
    points: tuple[ScoredPoint, ...]
    plots: tuple[Plot, ...]
    """Of the chosen design; if there is none, of the widest."""
    notes: tuple[str, ...]

    @property
    def design(self) -> Any:
        """The narrowest design that meets the targets, if there is one."""
        return self.finding.chosen.design if self.finding.chosen else None

    @property
    def verdict(self) -> str:
        chosen, widest = self.finding.chosen, self.finding.widest
        if chosen is None:
            missed = [
                f"{described(score)}, not {figure(score._replace(value=score.limit))}"
                for score in widest.scores
                if not score.is_met
            ]
            return (
                f"No width meets the targets: {self._settings(widest)} gives {'; '.join(missed)}. "
                f"Width is not the limit: check full_scale and {INPUT_KEY}, or relax the targets."
            )
        scores = "; ".join(map(described, chosen.scores))
        return f"With {self._settings(chosen)} the design meets the targets: {scores}."

    def _settings(self, point: ScoredPoint) -> str:
        keys = (key for key in self.keys if key != INPUT_KEY)
        return " and ".join(f"{key} = {value_of(point.design, key)}" for key in keys)

    def table(self) -> list[dict[str, Any]]:
        """One row for each design measured, as in points.csv."""
        return [self.row(point) for point in self.points]

    def row(self, point: ScoredPoint) -> dict[str, Any]:
        values = {score.name: score.value for score in point.scores}
        figures = {score.name: values.get(score.name, math.nan) for score in self.given.scores}
        return {
            **{key.rpartition(".")[2]: value_of(point.design, key) for key in self.keys},
            **{
                name.replace(" ", "_"): value if math.isfinite(value) else None
                for name, value in figures.items()
            },
            "meets_targets": point.is_met,
            "is_chosen": point.design == self.design,
        }

    def summary(self) -> dict[str, Any]:
        """The findings as plain data, as in study.json but without the table."""
        chosen = self.finding.chosen
        return {
            "format": STUDY_FORMAT,
            "met": chosen is not None,
            "verdict": self.verdict,
            "targets": asdict(self.targets),
            "limits": {score.name: score.limit for score in self.given.scores},
            "chosen": chosen and self.row(chosen),
            "given": self.row(self.given),
            "widest": self.row(self.finding.widest),
            "notes": list(self.notes),
        }


def figure(score: Score) -> str:
    if score.name == "agreement":
        return percent(score.value)
    return f"{score.value:.3g} {score.unit}".strip()


def described(score: Score) -> str:
    return f"{score.name} {figure(score)}"


def scored_study(
    block: Block,
    recording: Recording | None,
    targets: Targets,
    snapshots: int | None,
    workers: Workers,
    progress: Progress,
) -> ScoredStudy:
    samples = None if recording is None else _samples(block, recording, snapshots, progress)
    shared, points = workers.share(samples), dict[str, ScoredPoint]()

    def measure(designs: Sequence[DesignFile]) -> list[ScoredPoint]:
        new = {name: each for each in designs if (name := each.model_dump_json()) not in points}
        running = [workers.executor.submit(_scores, design, shared) for design in new.values()]
        for (name, design), future in zip(new.items(), running, strict=True):
            scores = (with_targets(score, targets) for score in future.result())
            points[name] = ScoredPoint(design, tuple(scores))
            progress("Measuring points", len(points), 0)
        return [points[design.model_dump_json()] for design in designs]

    progress("Measuring points", 0, 0)
    (given,) = measure([block.design])
    _check_judged(given, targets)
    finding = scored_search(block.design, block.widths, measure)
    shown = block_for((finding.chosen or finding.widest).design)
    results = _results(shown, shown.workload() if samples is None else samples)
    plots = (*_over_time(results), *shown.plots(None if samples is None else as_recording(samples)))
    notes = (
        tuple(_notes(shown, recording, len(samples), results))
        if recording and samples is not None
        else ()
    )
    source = "a built-in signal" if recording is None else recording.name
    return ScoredStudy(
        targets, block.widths, source, given, finding, tuple(points.values()), plots, notes
    )


def _scores(design: DesignFile, samples: Array | None) -> list[Score]:
    return block_for(design).score(None if samples is None else as_recording(samples))


def _samples(
    block: Block, recording: Recording, snapshots: int | None, progress: Progress
) -> Array:
    """As much as a study of a tracker would spend its time on, in pieces of whole results."""
    results = block.outputs[0]
    if snapshots is not None and snapshots < 1:
        raise InputError(f"--snapshots is {snapshots}. Give 1 or more.")
    usual = max(round(MOST_SCORED / block.weight), 4 * PIECES * block.settling)
    limit = min(snapshots or usual, MOST_SAMPLES // recording.channels)
    return representative(recording, scan(recording, progress), limit, results.bands)


def _check_judged(point: ScoredPoint, targets: Targets) -> None:
    names = {score.name for score in point.scores}
    units = {score.unit for score in point.scores if not score.higher_is_better}
    agreement = None if targets.agreement == Targets.agreement else targets.agreement
    for flag, target, is_judged in (
        ("--agreement", agreement, "agreement" in names),
        ("--subspace-error", targets.subspace_error, "subspace error" in names),
        ("--direction-error", targets.direction_error, bool(units & {"degrees", "°"})),
        ("--output-error", targets.output_error, "dB" in units),
    ):
        if target is not None and not is_judged:
            raise InputError(
                f"this design gives nothing for {flag} to judge on this data: its scores are "
                f"{', '.join(sorted(names))}. Leave it out, or add that output to the design."
            )


def _results(block: Block, samples: Array) -> dict[str, Array]:
    """The model's arrays that are drawn over time."""
    every = max(block.outputs[0].count(len(samples)) // _SHOWN_RESULTS, 1)
    size, parts = block.inputs_at_once(every), []
    with block.engine(block.model()) as engine:
        for first in range(0, len(samples), size):
            arrays = engine.push(samples[first : first + size], every).arrays()
            parts.append({name: arrays[name] for name in _OVER_TIME if name in arrays})
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _over_time(results: dict[str, Array]) -> Iterator[Plot]:
    for name, values in results.items():
        if len(values):
            step, label = math.ceil(len(values) / _SHOWN_RESULTS), _OVER_TIME[name]
            shares = np.arange(0, len(values), step) / len(values)
            title = f"{label.partition(',')[0]} over time"
            yield Plot(title, "Share of the run", label, shares, values[::step], is_line=False)


def _notes(
    block: Block, recording: Recording, used: int, results: dict[str, Array]
) -> Iterator[str]:
    if used < recording.samples - block.outputs[0].bands:
        yield (
            f"The study ran on {used:,} of the recording's {recording.samples:,} {block.item[1]}, "
            "in evenly spaced pieces with the loudest among them. --snapshots takes more."
        )
    if (count := block.outputs[0].count(used)) < _FEWEST_RESULTS:
        yield f"There are only {count} results: confirm the design on a longer recording."
    if "rank" in results:
        ranks = results["rank"][block.outputs[0].count(block.settling) :]
        if stuck := stuck_rank_text(block.design, ranks):
            yield stuck[0].upper() + stuck[1:]
        elif len(np.unique(ranks)) == 1 and list(results) == ["rank"]:
            yield (
                f"The rank is {ranks[0]} throughout, which even very narrow words can match. "
                "Add --subspace-error, or use data in which sources come and go."
            )
