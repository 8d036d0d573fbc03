"""The runs that `verify` puts an engine through. Each starts from reset."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.typing import NDArray

from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.stimuli import corner_cases
from rotarray.recordings import Recording, as_recording
from rotarray.support.progress import Progress
from rotarray_flow.support.chunks import paced_blocks

_MOST_VALUES = 1 << 22
_LONGEST_SETTLING = 1024


class Leg(NamedTuple):
    """Snapshots under one threshold, with the state read out after every `every` of them."""

    snapshots: Recording
    threshold: float
    every: int


@dataclass(frozen=True)
class Run:
    name: str
    legs: tuple[Leg, ...]

    @property
    def snapshots(self) -> int:
        return sum(leg.snapshots.samples for leg in self.legs)

    def blocks(self, who: str, progress: Progress) -> Iterator[tuple[NDArray[Any], Leg]]:
        before = 0

        def report(stage: str, done: int, total: int) -> None:
            progress(stage, *((before + done, self.snapshots) if total else (0, 0)))

        for leg in self.legs:
            for block in paced_blocks(leg.snapshots, leg.every, report, f"{who}: {self.name}"):
                yield block, leg
            before += leg.snapshots.samples


def recording_run(plan: Plan, recording: Recording) -> Run:
    return Run("the recording", (Leg(recording, plan.design.threshold, 1),))


def corner_run(plan: Plan, at_least: int, *, is_fixed_point: bool = True) -> Run:
    """Corner cases under the design's threshold, then under others across the run-time range.

    Each leg lasts until its threshold has taken effect, which for a sliding window is a refresh.
    """
    design = plan.design
    per_code = plan.factor.lsb / plan.threshold_gain
    thresholds = [0.37 * design.threshold, plan.max_threshold_code * per_code]
    if is_fixed_point:
        thresholds.append(per_code)
    if plan.is_sliding and not plan.period:
        thresholds = [design.threshold]
    length = design.window.length
    settling = plan.period + length if plan.period else min(4 * length, _LONGEST_SETTLING)
    rows = max(settling * design.bands, at_least // (2 + len(thresholds)))
    rows = min(rows, _MOST_VALUES // design.channels)
    # The odd spacings show that a read-out leaves the state alone, and that none comes unasked.
    shapes = [(2 * rows, design.threshold, 1)]
    shapes += zip([rows] * 3, thresholds, (1, 7, 3), strict=False)
    legs = (
        Leg(as_recording(corner_cases(design, count, seed), channels=design.channels), level, every)
        for seed, (count, level, every) in enumerate(shapes)
    )
    return Run("corner cases", tuple(legs))
