"""Everything that follows from a design for its tally of votes."""

import math
from dataclasses import dataclass
from functools import cached_property

from rotarray.block.derived import Derived
from rotarray.blocks.directions.grid import FIT, Grid
from rotarray.blocks.directions.plan import SearchPlan

LEAST_FIT = 7 << (FIT.fraction - 3)
"""A direction votes if it fits better than 7/8. Reflections and mixtures mostly fit worse."""
POSITION_FRACTION = 6
"""A vote's place on the grid is in 1/64 of a step."""
REACH = 3
"""A vote is a triangle that falls to nothing this many steps away."""
VOTE = REACH << POSITION_FRACTION
"""Its height."""
PROMINENCE_SHIFT = 4
"""A talker stands out from the tally beside it by a sixteenth of the highest peak."""
FLOOR_SIXTEENTHS = 3
"""And has this share of the highest peak's votes. More loses quiet talkers; less admits walls."""

DEFAULT_MEMORY = 2.0
_LEAST_VOTES = 6
_LONGEST_MEMORY_SHIFT = 10


@dataclass(frozen=True, eq=False)
class VotingPlan:
    search: SearchPlan
    frames_per_round: int
    """Frames from one result of a band to its next."""

    @property
    def grid(self) -> Grid:
        return self.search.grid

    @property
    def bands(self) -> int:
        return len(self.search.geometries)

    @property
    def places(self) -> int:
        return self.search.keys.max_sources

    @property
    def round_seconds(self) -> float:
        stft = self.search.design.stft
        assert stft is not None
        return self.frames_per_round * stft.size / 2 / stft.sample_rate

    @cached_property
    def memory_shift(self) -> int:
        """After each round the tally loses 2^−this of itself, rounded up so that it reaches 0."""
        rounds = (self.search.keys.memory or DEFAULT_MEMORY) / self.round_seconds
        return min(max(round(math.log2(rounds)), 0), _LONGEST_MEMORY_SHIFT)

    @cached_property
    def least_level(self) -> int:
        """A talker needs a few votes of its own; windows that overlap repeat each other's."""
        repeats = math.ceil(self.search.design.window.length / self.frames_per_round)
        repeats = min(repeats, max(1, (1 << self.memory_shift) // 4))
        return min(_LEAST_VOTES, math.ceil(self.bands / 4)) * repeats * VOTE * 3 // 4

    def explain(self) -> list[Derived]:
        rounds = 1 << self.memory_shift
        return [
            Derived(
                "memory",
                f"{rounds} rounds, {rounds * self.round_seconds:.3g} s",
                "of the tally: the power of two nearest to directions.memory",
            )
        ]
