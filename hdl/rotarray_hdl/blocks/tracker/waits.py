"""How many slots a band lets pass after each operation, so that none reads a value too early.

The waits are fixed when the Verilog is generated: the array has no interlocks and never stalls.
"""

from itertools import product
from typing import NamedTuple

from rotarray.blocks.tracker.schedule import Condition
from rotarray_hdl.blocks.tracker.operations import OF_ONE_BLOCK, Use
from rotarray_hdl.blocks.tracker.pipeline import Pipeline
from rotarray_hdl.blocks.tracker.stages import Stage, Stages


class Gaps(NamedTuple):
    """Slots from each operation of a stage's loop to whatever comes next; at least 1."""

    within: tuple[int, ...]
    """The last of these leads to the loop's next pass."""
    leaving: int

    def slots(self, passes: int) -> int:
        """What the whole stage takes; with no pass, one slot finds that out."""
        return passes * sum(self.within) - self.within[-1] + self.leaving if passes > 0 else 1


def gaps_of(stages: Stages, pipeline: Pipeline) -> dict[str, Gaps]:
    within = {name: _within(stage, pipeline) for name, stage in stages.items()}
    first_uses = _first_uses(stages, within, pipeline)
    gaps = {}
    for name, stage in stages.items():
        uses = first_uses[stage.next]
        if stage.loop.stride == stages[stage.next].loop.stride == 2:
            uses = _uses_by_pair(name, stages, within, first_uses, pipeline)
        gaps[name] = Gaps(within[name], _leaving(stage, within[name], uses, pipeline))
    return gaps


def passes_of(stage: Stage, channels: int, rank: int, column: int = 0) -> int:
    return len(_indices(stage, channels, rank, column))


def _indices(stage: Stage, channels: int, rank: int = 0, column: int = 0) -> range:
    start, stop = (end.value(channels, rank, column) for end in stage.loop.span)
    return range(start, stop, stage.loop.stride)


def _fewest_passes(stage: Stage, channels: int) -> int:
    corners = product((0, channels), (0, channels - 1))
    return min(passes_of(stage, channels, rank, column) for rank, column in corners)


def _slot_clocks(stage: Stage, pipeline: Pipeline) -> int:
    return pipeline.fold if stage.sends else pipeline.round


def _within(stage: Stage, pipeline: Pipeline) -> tuple[int, ...]:
    """Place a few passes as early as they can go, and take the longest gap after each operation."""
    body, clocks = stage.loop.body.operations, _slot_clocks(stage, pipeline)
    gaps = [1] * len(body)
    placed = list(body) * (3 if stage.loop.stride == 1 else 1)
    for later in range(1, len(placed)):
        for earlier in range(later):
            changes = placed[earlier].changes
            if earlier // len(body) != later // len(body):
                changes &= ~placed[earlier].misses
            for use in changes & placed[later].reads:
                needed = -(-pipeline.distances[use] // clocks)
                elapsed = sum(gaps[place % len(body)] for place in range(earlier, later))
                gaps[(later - 1) % len(body)] += max(0, needed - elapsed)
    return tuple(gaps)


def _first_uses(
    stages: Stages, within: dict[str, tuple[int, ...]], pipeline: Pipeline
) -> dict[str, dict[Use, int]]:
    """For each stage, the fewest clocks from entering it to each use, by whatever path."""
    channels = pipeline.plan.channels
    uses: dict[str, dict[Use, int]] = {name: {} for name in stages}
    improved = True
    while improved:
        improved = False
        for name, stage in reversed(stages.items()):
            clocks, gaps = _slot_clocks(stage, pipeline), within[name]
            shortest = Gaps(gaps, 1).slots(_fewest_passes(stage, channels)) * clocks
            found = [(use, shortest + time) for use, time in uses[stage.next].items()]
            if stage.guard:
                found += [(use, clocks + time) for use, time in uses[stage.otherwise].items()]
            if stage.guard is Condition.WEAK:
                found.append((Use.WEAK, 0))
            for place, operation in enumerate(stage.loop.body.operations):
                found += [(use, sum(gaps[:place]) * clocks) for use in operation.reads]
            for use, time in found:
                if time < uses[name].get(use, time + 1):
                    uses[name][use], improved = time, True
    return uses


def _uses_by_pair(
    name: str,
    stages: Stages,
    within: dict[str, tuple[int, ...]],
    first_uses: dict[str, dict[Use, int]],
    pipeline: Pipeline,
) -> dict[Use, int]:
    """The next stage's first uses, as the end of this one sees them when both loop over pairs.

    A pass needs the block of only those earlier passes whose pair overlaps its own. So the next
    loop may begin while this one's last pairs are still in flight.
    """
    stage, after = stages[name], stages[stages[name].next]
    channels, clocks = pipeline.plan.channels, _slot_clocks(after, pipeline)
    earlier, later = _indices(stage, channels), _indices(after, channels)
    slack = min(
        to_go * sum(within[name]) + done * sum(within[stage.next])
        for to_go, k in enumerate(reversed(earlier))
        for done, other in enumerate(later)
        if abs(k - other) <= 1
    )
    duration = Gaps(within[stage.next], 1).slots(len(later)) * clocks
    uses = dict(first_uses[stage.next])
    for use in uses.keys() & set(OF_ONE_BLOCK):
        beyond = first_uses[after.next].get(use, slack * clocks) + duration
        uses[use] = min(uses[use] + slack * clocks, beyond)
    return uses


def _leaving(
    stage: Stage, gaps: tuple[int, ...], first_uses: dict[Use, int], pipeline: Pipeline
) -> int:
    clocks, slots = _slot_clocks(stage, pipeline), 1
    for place, operation in enumerate(stage.loop.body.operations):
        for use in first_uses.keys() & set(operation.changes):
            missing = pipeline.distances[use] - first_uses[use]
            slots = max(slots, -(-missing // clocks) - sum(gaps[place:-1]))
    return slots
