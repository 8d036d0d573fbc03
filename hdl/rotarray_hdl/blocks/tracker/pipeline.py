"""The array's shape in time: how it is folded, and when an operation reads and writes.

Clocks count from the one on which the sequencer issues the operation. Each position along the
array sees it one clock after the position before, however the positions are shared among cells.
"""

from dataclasses import dataclass
from functools import cached_property

from rotarray.blocks.tracker.plan import Plan
from rotarray_hdl.blocks.tracker.operations import Use
from rotarray_hdl.units import Latencies, latencies

PIVOT_CLOCKS = 2
"""From the issue to the maker's inputs, and from a cell's input to its rotator's registers."""

SAMPLE_CLOCKS = 4
"""From the issue to the sample that the delay line gives for it."""


@dataclass(frozen=True)
class Pipeline:
    plan: Plan

    @cached_property
    def latency(self) -> Latencies:
        return latencies(self.plan)

    @property
    def cells(self) -> int:
        return self.plan.design.hdl.cells or self.plan.channels

    @property
    def fold(self) -> int:
        """Positions in the fullest cell, and so the clocks in a slot: one issue's share of time."""
        return -(-self.plan.channels // self.cells)

    @property
    def round(self) -> int:
        """Clocks from a band's slot to its next."""
        return self.fold * self.plan.design.bands

    @property
    def forwards(self) -> bool:
        """Whether the head takes pivots straight from the cells' write ports, a clock sooner."""
        # An SVD negates some pivots, which leaves no time for that.
        return self.round == 1 and not self.plan.is_svd

    @property
    def cells_forward(self) -> bool:
        """Whether the cells do the same, to win back the clock that a deeper rotator costs."""
        return self.forwards and self.latency.rotator == 3

    @property
    def entry(self) -> int:
        """When the first cell gets the operation; the rotation is then just in time."""
        return self.latency.maker

    @property
    def cell_write(self) -> int:
        """From a cell's input to its write, a clock after its neighbour returns a rotated word."""
        return PIVOT_CLOCKS + self.latency.rotator + 1

    @property
    def norm(self) -> int:
        """When the pivots' norm comes out."""
        return PIVOT_CLOCKS + self.latency.maker

    @property
    def fill(self) -> int:
        """When the first cell returns the entry that it has turned for the head."""
        return self.entry + self.cell_write - 1

    @property
    def gram(self) -> int:
        """From a Jacobi step's block to its Gram terms."""
        return self.latency.multiplier + 8

    @property
    def value_clocks(self) -> int:
        """What the automatic count spends on each singular value."""
        return 2 * self.latency.multiplier + 6

    @property
    def counting(self) -> int:
        """From the last singular value's norm until the count stands."""
        if self.plan.design.sources != "auto":
            return 2
        return 3 + self.plan.channels * self.value_clocks

    @property
    def flight(self) -> int:
        """From the issue until what it sends is offered on a stream."""
        return self.entry + self.plan.channels + self.cell_write + 3

    @cached_property
    def distances(self) -> dict[Use, int]:
        """The fewest clocks from an operation that changes a value to one that uses it so."""
        operand = self.cell_write
        pivot = self.entry + self.cell_write - self.forwards
        return {
            **dict.fromkeys((Use.BASIS, Use.FACTOR), operand - self.cells_forward),
            **dict.fromkeys((Use.SAMPLE, Use.VECTOR), operand),
            Use.FILL: operand - 1,
            Use.SHIFTED_VECTOR: 2,
            Use.DIAGONAL_PIVOT: pivot,
            Use.FIRST_VECTOR_PIVOT: pivot,
            Use.LIFT_PIVOTS: pivot + 1,
            Use.SECOND_VECTOR_PIVOT: pivot + 1,
            Use.FILL_PIVOT: self.fill,
            Use.WEAK: self.norm + 2,
            Use.ANGLE: 1 + self.gram + self.latency.maker,
            Use.SOURCES: self.norm + self.counting + 1,
        }
