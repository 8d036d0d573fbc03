"""Putting a block through its paces: the runs that it gets, and what a check finds."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from rotarray.block.engine import Engine
from rotarray.block.streams import Array
from rotarray.errors import CheckError
from rotarray.recordings import Recording, as_recording
from rotarray.support.progress import Progress, silent

if TYPE_CHECKING:
    from rotarray.block.contract import Block

_MOST_WORDS = 1 << 22

Finding = tuple[str, Mapping[str, float]]
"""What a check showed, for people and for programs."""
Filter = Callable[[Array], Array]


@dataclass(frozen=True)
class Check:
    """One line of a verdict."""

    name: str
    status: Literal["passed", "failed", "skipped", "noted"]
    """A figure that was held to no limit is only noted."""
    detail: str
    figures: Mapping[str, float] = field(default_factory=dict)
    """What was measured, for programs to read."""


def attempt(name: str, check: Callable[[], Finding]) -> Check:
    """Run a check that returns what it showed, or raises `CheckError`."""
    try:
        return Check(name, "passed", *check())
    except CheckError as error:
        return Check(name, "failed", str(error))


class Segment(NamedTuple):
    """Rows under one setting of the controls, with the state saved each `every` results."""

    rows: Recording
    settings: Mapping[str, Array]
    every: int = 1


@dataclass(frozen=True)
class Run:
    """What an engine gets from reset on."""

    name: str
    segments: tuple[Segment, ...]

    @property
    def inputs(self) -> int:
        return sum(segment.rows.samples for segment in self.segments)

    def blocks(
        self, block: "Block", who: str, progress: Progress
    ) -> Iterator[tuple[Array, Segment]]:
        from rotarray.support.chunks import paced_blocks  # It loads Numba.

        before = 0

        def report(stage: str, done: int, total: int) -> None:
            progress(stage, *((before + done, self.inputs) if total else (0, 0)))

        for segment in self.segments:
            largest = block.inputs_at_once(segment.every)
            for rows in paced_blocks(segment.rows, largest, report, f"{who}: {self.name}"):
                yield rows, segment
            before += segment.rows.samples


def corner_run(block: "Block", effort: int, *, is_fixed_point: bool = True) -> Run:
    """Corner cases under the design's controls, and then under others across their range.

    `effort` is the work to spend, in snapshots of an 8-channel tracker. Each segment lasts until
    its controls have taken effect.
    """
    settings: list[dict[str, Array]] = [{}]
    for control in block.controls:
        settings += [{control.name: x} for x in control.trials(is_fixed_point=is_fixed_point)]
    count = max(block.settling, round(effort / block.weight) // (len(settings) + 1))
    count = min(count, _MOST_WORDS // block.input.shape[0])
    segments = []
    for seed, setting in enumerate(settings):
        rows = block.corners(count if seed else 2 * count, seed)
        # The odd spacings show that a read-out leaves the state alone, and that none comes unasked.
        every = (1, 1, 7, 3)[seed % 4]
        segments.append(Segment(as_recording(rows, channels=rows.shape[1]), setting, every))
    return Run("corner cases", tuple(segments))


@dataclass(frozen=True)
class Trial:
    """An engine to judge against floating point, and the data to do it on."""

    name: str
    open: Callable[[], Engine]
    """Starts the engine afresh."""
    corners: Run
    recording: Run | None = None
    agreement: float | None = None
    """The least agreement with the SVD that passes; without it, agreement is only reported."""
    progress: Progress = silent

    @property
    def runs(self) -> list[Run]:
        return [self.corners, self.recording] if self.recording else [self.corners]

    def extent(self, items: str) -> str:
        recorded = f"all {self.recording.inputs:,} recorded {items} and " if self.recording else ""
        return f"{recorded}{self.corners.inputs:,} corner cases"
