"""Cycles and latency with no tool: the longest path through the sequencer's stages.

Only the rank and the outcome of each hyperbolic step depend on the data, so the worst data is the
worst choice of outcomes. Costs are tables over (rank before, rank after), joined in max-plus.
"""

import heapq
from collections.abc import Set
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.schedule import Condition
from rotarray_hdl.blocks.tracker.pipeline import Pipeline
from rotarray_hdl.blocks.tracker.stages import EMIT, FIRST, RESUME, TAKE, Stage, Test, stages_of
from rotarray_hdl.blocks.tracker.steps import Effect
from rotarray_hdl.blocks.tracker.waits import gaps_of, passes_of

Costs = NDArray[np.float64]

_STEADY = frozenset({Condition.WINDOW_FULL})
_REFRESHING = _STEADY | {Condition.REFRESHING}
_RESTARTING = _REFRESHING | {Condition.REFRESH_STARTS}


def cycles_per_snapshot(plan: Plan) -> float:
    """The mean clocks between results on the worst data, with no state read out.

    With bands, a snapshot is one band's. The mean is over a refresh period.
    """
    if plan.is_restarted:
        return cycles_per_result(plan) / plan.channels
    paths = _Paths(plan)
    steady = paths.costs(_STEADY)
    if not plan.period:
        return _largest_mean(steady) * paths.pipeline.fold
    length = plan.design.window.length
    active = _joined(_power(steady, plan.period - length), _power(paths.costs(_REFRESHING), length))
    rebuild = _power(paths.costs(_REFRESHING, on_spare=True), length - 1)
    spare = _joined(paths.costs(_RESTARTING, on_spare=True), rebuild)[0]
    # Both states end the period with the same window, and so at the same rank.
    return _largest_mean(active + spare) * paths.pipeline.fold / plan.period


def cycles_per_result(plan: Plan) -> int:
    """The most clocks that a restarted array spends on a window, with no state read out."""
    paths = _Paths(plan)
    columns = (paths.column_costs(column, RESUME) for column in range(plan.channels))
    # RESUME takes one slot a column.
    return int(reduce(_joined, columns).max() + plan.channels) * paths.pipeline.fold


def latency(plan: Plan) -> int:
    """The most clocks from a snapshot's last sample to its result, if the tracker was idle.

    With several bands, add the time for which the others are sending. The first snapshot after a
    reset also sets up the state.
    """
    paths = _Paths(plan)
    if plan.is_restarted:
        slots = max(paths.column_costs(column, EMIT).max() for column in {0, plan.channels - 1})
    else:
        slots = max(
            paths.costs(holding, end=EMIT).max()
            + paths.costs(holding, on_spare=True, end=EMIT)[:ranks].max()
            for holding, ranks in ((_REFRESHING, None), (_RESTARTING, 1))
        )
    return int(slots + 1) * paths.pipeline.round + paths.pipeline.flight + 1


class _Paths:
    def __init__(self, plan: Plan) -> None:
        self.pipeline = Pipeline(plan)
        self._channels = plan.channels
        self._stages = stages_of(plan)
        self._gaps = gaps_of(self._stages, self.pipeline)
        self._order = {name: place for place, name in enumerate(self._stages)}

    def column_costs(self, column: int, end: str) -> Costs:
        """The same for one column of a restarted array, whose rank is at most that number."""
        holding = {Condition.LAST_COLUMN} if column == self._channels - 1 else set()
        costs = self.costs(holding, end=end, column=column, start=TAKE if column else FIRST)
        costs[column + 1 :] = -np.inf
        return costs

    def costs(
        self,
        holding: Set[Condition],
        on_spare: bool = False,
        *,
        start: str = TAKE,
        end: str = TAKE,
        column: int = 0,
    ) -> Costs:
        """The most slots that one snapshot spends on the active state, or on the spare."""
        ranks = self._channels + 1
        arrivals = {(0, self._order[start], start, 0): _identity(ranks)}
        queue, ended = list(arrivals), np.full((ranks, ranks), -np.inf)
        while queue:
            laps, place, name, passes = key = heapq.heappop(queue)
            for after, done, costs in self._exits(
                name, passes, arrivals.pop(key), holding, on_spare, column
            ):
                if after == end:
                    ended = np.maximum(ended, costs)
                    continue
                next_key = (laps + (self._order[after] <= place), self._order[after], after, done)
                if next_key not in arrivals:
                    heapq.heappush(queue, next_key)
                arrivals[next_key] = np.maximum(arrivals.get(next_key, costs), costs)
        return ended

    def _exits(
        self,
        name: str,
        passes: int,
        costs: Costs,
        holding: Set[Condition],
        on_spare: bool,
        column: int,
    ) -> list[tuple[str, int, Costs]]:
        stage, ranks = self._stages[name], np.arange(self._channels + 1)
        counts = stage.on_spare == on_spare
        may_run, may_skip = self._outcomes(stage, passes, holding, ranks)
        exits = []
        if np.any(may_skip):
            skipped = np.where(may_skip | (not counts), costs + counts, -np.inf)
            exits.append((stage.otherwise, passes + bool(stage.passes), skipped))
        if np.any(may_run):
            if counts:
                slots = [
                    self._gaps[name].slots(passes_of(stage, self._channels, r, column))
                    for r in ranks.tolist()
                ]
                costs = _after(stage.loop.effect, np.where(may_run, costs + slots, -np.inf))
            exits.append((stage.next, 0 if stage.passes else passes, costs))
        return exits

    def _outcomes(
        self, stage: Stage, passes: int, holding: Set[Condition], ranks: NDArray[Any]
    ) -> tuple[Any, Any]:
        """Whether the guard can hold, and whether it can fail, at each rank."""
        match stage.guard:
            case Condition.WEAK:
                return np.True_, np.True_
            case Condition.HAS_SIGNAL:
                holds: Any = ranks > 0
            case Condition.HAS_NOISE:
                holds = ranks < self._channels
            case Test.LAST_PASS:
                holds = np.bool_(passes == stage.passes - 1)
            case guard:
                holds = np.bool_(guard in (None, Test.NO_STATE_WANTED, *holding))
        return holds, ~holds


def _after(effect: Effect, costs: Costs) -> Costs:
    moved = np.full_like(costs, -np.inf)
    match effect:
        case Effect.RAISE_RANK:
            moved[:, 1:] = costs[:, :-1]
        case Effect.LOWER_RANK:
            moved[:, :-1] = costs[:, 1:]
        case Effect.CLEAR_RANK:
            moved[:, 0] = costs.max(axis=1)
        case Effect.COUNT_RANK:
            moved[:] = costs.max(axis=1, keepdims=True)
        case _:
            return costs
    return moved


def _identity(size: int) -> Costs:
    return np.where(np.eye(size, dtype=bool), 0.0, -np.inf)


def _joined(first: Costs, second: Costs) -> Costs:
    return np.asarray((first[:, :, None] + second[None]).max(axis=1))


def _power(costs: Costs, count: int) -> Costs:
    if count == 0:
        return _identity(len(costs))
    even = _power(_joined(costs, costs), count // 2)
    return _joined(even, costs) if count % 2 else even


def _largest_mean(costs: Costs) -> float:
    """The largest mean cost of a cycle of ranks, by Karp's theorem."""
    size = len(costs)
    walks = [np.zeros((1, size))]
    for _ in range(size):
        walks.append(_joined(walks[-1], costs))
    reached = np.vstack(walks)[:, np.isfinite(walks[-1][0])]
    means = (reached[-1] - reached[:-1]) / np.arange(size, 0, -1)[:, None]
    return float(means.min(axis=0).max())
