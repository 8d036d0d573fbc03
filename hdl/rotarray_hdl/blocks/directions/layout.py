"""The search's shape in hardware, and the clocks that it takes."""

from dataclasses import dataclass
from functools import cached_property

from rotarray.blocks.directions.plan import SearchPlan
from rotarray_hdl.verilog import bits_for

_MOST_LANES = 4
_SCAN_OVERHEAD = 24
"""The ticket, the last weights, and the pipeline from a response to its level."""
_WALK_OVERHEAD = 9
_CLOCKS_PER_PEAK = 26


@dataclass(frozen=True)
class Layout:
    plan: SearchPlan

    @cached_property
    def lanes(self) -> int:
        """Channels a clock, each with four multipliers. Sound leaves time for one."""
        channels = self.plan.channels
        most = 1 if self.plan.bins else _MOST_LANES
        return max(lanes for lanes in range(1, most + 1) if channels % lanes == 0)

    @property
    def groups(self) -> int:
        return self.plan.channels // self.lanes

    @property
    def group_bits(self) -> int:
        return max(1, bits_for(self.groups))

    @property
    def point_bits(self) -> int:
        return bits_for(self.plan.grid.points)

    @property
    def band_bits(self) -> int:
        return max(1, bits_for(len(self.plan.geometries)))

    @property
    def look_up(self) -> int:
        """Clocks from an address to its responses."""
        return 5 if self.plan.bins else 2

    @property
    def clocks(self) -> int:
        """At most, from the basis's last entry to the bearings."""
        plan = self.plan
        scan = plan.grid.points * plan.most_columns * self.groups + self.look_up + _SCAN_OVERHEAD
        return scan + peak_clocks(plan.grid.points, plan.places)


def peak_clocks(points: int, places: int) -> int:
    """At most, from a whole curve to its bearings."""
    return points + _WALK_OVERHEAD + places * _CLOCKS_PER_PEAK
