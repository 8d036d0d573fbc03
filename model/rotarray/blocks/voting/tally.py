"""The bits of the voting."""

import numpy as np

from rotarray.blocks.directions.grid import FIT, LEVEL_BITS
from rotarray.blocks.directions.peaks import Array, Bearings, Rule, pick
from rotarray.blocks.voting.plan import (
    FLOOR_SIXTEENTHS,
    LEAST_FIT,
    POSITION_FRACTION,
    PROMINENCE_SHIFT,
    REACH,
    VOTE,
    VotingPlan,
)


class Tally:
    """The votes at each point, and their level: the same votes, each times its fit."""

    def __init__(self, plan: VotingPlan) -> None:
        self._plan = plan
        self._sums = np.zeros((2, plan.grid.points), np.int64)

    @property
    def votes(self) -> Array:
        """How many stand at each point now."""
        return np.asarray(self._sums[1] / VOTE)

    def count(self, angles: Array, fit: Array) -> Bearings:
        """The talkers after each round of [round, band, place] bearings."""
        plan = self._plan
        history = self._cast(angles, fit)
        for sums in history:
            sums[:] = np.minimum(sums + self._sums, (1 << LEVEL_BITS) - 1)
            self._sums = sums - ((sums + (1 << plan.memory_shift) - 1) >> plan.memory_shift)
        levels, votes = history[:, 0], history[:, 1]
        highest = levels.max(axis=1)
        least = np.maximum(FLOOR_SIXTEENTHS * (highest >> 4), plan.least_level)
        rule = Rule(plan.places, highest >> PROMINENCE_SHIFT, least)
        return pick(levels, votes, plan.grid, plan.places, rule)

    def _cast(self, angles: Array, fit: Array) -> Array:
        """[round, level or votes, point] of each round alone."""
        grid = self._plan.grid
        is_vote = fit > LEAST_FIT
        rounds = np.nonzero(is_vote)[0][:, None]
        position = ((angles[is_vote, None] - grid.first) << POSITION_FRACTION) >> grid.step_shift
        points = (position >> POSITION_FRACTION) + np.arange(1 - REACH, REACH + 1)
        weights = VOTE - np.abs((points << POSITION_FRACTION) - position)
        if not grid.wraps:
            weights *= (points >= 0) & (points < grid.points)
        cast = np.zeros((len(angles), 2, grid.points), np.int64)
        places = rounds, points % grid.points
        np.add.at(cast[:, 0], places, (weights * fit[is_vote, None]) >> FIT.fraction)
        np.add.at(cast[:, 1], places, weights)
        return cast
