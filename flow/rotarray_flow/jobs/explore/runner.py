"""Running trials on the workers, and keeping each result so that a study can resume."""

import hashlib
import json
from collections.abc import Generator, Sequence
from concurrent.futures import as_completed
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

from rotarray.design import Design
from rotarray.support.files import write_text
from rotarray.support.progress import Progress
from rotarray_flow.jobs.explore.targets import Quality
from rotarray_flow.jobs.explore.tracker.cases import Case, prepare
from rotarray_flow.jobs.explore.tracker.measure import Trial, measure
from rotarray_flow.jobs.explore.tracker.stimuli import Stimulus
from rotarray_flow.jobs.explore.workers import Workers

POINTS_FOLDER = ".rotarray-points"
POINT_FORMAT = 1


@dataclass(frozen=True)
class Point:
    """A design, and its quality on each case."""

    design: Design
    qualities: tuple[Quality, ...]

    @property
    def quality(self) -> Quality:
        """On the worst case."""
        return Quality.worst(self.qualities)


T = TypeVar("T")
Search = Generator[list[Trial], list[Point], T]
"""Yields the trials that it needs next, is sent their points, and returns its finding.

What it asks for depends on the points alone, so the count and speed of the workers cannot change
the result.
"""


def together(searches: Sequence[Search[T]]) -> Search[list[T]]:
    """Independent searches side by side, which gives the workers more to do at once."""
    findings: dict[int, T] = {}
    replies: dict[int, Any] = dict.fromkeys(range(len(searches)))
    while True:
        wanted = {}
        for index, reply in replies.items():
            try:
                wanted[index] = searches[index].send(reply)
            except StopIteration as stop:
                findings[index] = stop.value
        if not wanted:
            return [findings[index] for index in range(len(searches))]
        points = iter((yield [trial for trials in wanted.values() for trial in trials]))
        replies = {index: [next(points) for _ in trials] for index, trials in wanted.items()}


def _answers_of(design: Design) -> str:
    """The window's kind changes the SVD's answers, and the algorithm floating point's output."""
    return design.window.kind + (design.algorithm if design.output != "rank" else "")


class Runner:
    """Measures trials on `stimuli`. With a `folder`, each result is kept there as it arrives."""

    def __init__(
        self, stimuli: Sequence[Stimulus], workers: Workers, folder: Path | None, progress: Progress
    ) -> None:
        self.stimuli = stimuli
        self.points: dict[str, Point] = {}
        """Of the bit-true model, one for each design, in the order asked for."""
        self.measured = self.reused = 0
        self._workers, self._progress = workers, progress
        self._folder = folder and folder / POINTS_FOLDER
        self._results: dict[str, list[Quality]] = {}
        self._cases: dict[str, list[Case]] = {}
        self._shared: dict[str, Any] = {}
        self._digest = hashlib.sha256(f"{POINT_FORMAT} {version('rotarray')}".encode())
        for stimulus in stimuli:
            self._digest.update(
                f"{stimulus.threshold} {stimulus.settling} {stimulus.scored}".encode()
            )
            self._digest.update(stimulus.samples.data)

    def cases(self, design: Design) -> list[Case]:
        kind = _answers_of(design)
        if kind not in self._cases:
            done, total = 0, sum(stimulus.settling + stimulus.scored for stimulus in self.stimuli)

            def advance(snapshots: int) -> None:
                nonlocal done
                done += snapshots
                self._progress(f"Taking the SVD of each {design.window.kind} window", done, total)

            self._cases[kind] = [prepare(stimulus, design, advance) for stimulus in self.stimuli]
        return self._cases[kind]

    def run(self, search: Search[T]) -> T:
        try:
            trials = next(search)
            while True:
                trials = search.send(self._measure(trials))
        except StopIteration as stop:
            finding: T = stop.value
            return finding

    def _measure(self, trials: list[Trial]) -> list[Point]:
        keys = [self._key(trial) for trial in trials]
        missing = {
            key: trial for key, trial in zip(keys, trials, strict=True) if not self._has(key)
        }
        cases = {key: self._shared_cases(trial.design) for key, trial in missing.items()}
        submit = self._workers.executor.submit
        running = {submit(measure, trial, cases[key]): key for key, trial in missing.items()}
        for future in as_completed(running):
            self._keep(running[future], future.result())
            self._progress("Measuring points", self.measured, 0)
        points = []
        for key, trial in zip(keys, trials, strict=True):
            points.append(Point(trial.design, tuple(self._results[key])))
            if not trial.is_float:
                name = trial.design.model_dump_json()
                known = self.points.setdefault(name, points[-1])
                self.points[name] = max(known, points[-1], key=lambda p: p.quality.snapshots)
        return points

    def _shared_cases(self, design: Design) -> Any:
        if (kind := _answers_of(design)) not in self._shared:
            self._shared[kind] = self._workers.share(self.cases(design))
        return self._shared[kind]

    def _key(self, trial: Trial) -> str:
        digest = self._digest.copy()
        digest.update(repr(trial).encode())
        return digest.hexdigest()[:32]

    def _has(self, key: str) -> bool:
        if key not in self._results and self._folder:
            try:
                stored = json.loads((self._folder / f"{key}.json").read_bytes())
                qualities = [Quality(**quality) for quality in stored["qualities"]]
                Quality.worst(qualities)
            except (OSError, ValueError, KeyError, TypeError):
                return False  # Absent or damaged: it is measured again.
            self._results[key] = qualities
            self.reused += 1
        return key in self._results

    def _keep(self, key: str, qualities: list[Quality]) -> None:
        self._results[key] = qualities
        self.measured += 1
        if self._folder:
            stored = {"format": POINT_FORMAT, "qualities": [asdict(each) for each in qualities]}
            write_text(self._folder / f"{key}.json", json.dumps(stored))
