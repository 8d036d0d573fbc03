"""How many clocks the array takes. None of it depends on the data."""

from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray_hdl.units.timing import inverse_root_latency

CELL_CLOCKS = 6
"""From a beat's entering a cell to its results."""
REST_CLOCKS = CELL_CLOCKS + 1
"""Between two rows' beats, so that every result is stored before it is read."""
_QUEUE_CLOCKS = 6
"""What the registers of the sequencer and the queues add to a beat's way through the cells."""


def row_beats(plan: ToeplitzPlan) -> list[int]:
    """The beats of each row of R; a beat has one entry from each cell."""
    return [-(-width // plan.cells) for width in range(plan.order, 0, -1)]


def generator_clocks(plan: ToeplitzPlan) -> int:
    """From the entry that a rotation will clear until the sequencer may start that row."""
    return inverse_root_latency(plan.rotator) + 6


def loop_clocks(plan: ToeplitzPlan) -> int:
    """From one row's start to the next at the soonest: through two cells and the generator."""
    return generator_clocks(plan) + CELL_CLOCKS + 3


def cycles_per_matrix(plan: ToeplitzPlan) -> int:
    """Sustained, with a source that never idles and a sink that never pushes back."""
    *rows, last = (beats + REST_CLOCKS for beats in row_beats(plan))
    loading = max(plan.order, generator_clocks(plan) + 1)
    return loading + sum(max(loop_clocks(plan), clocks) for clocks in rows) + last


def latency(plan: ToeplitzPlan) -> int:
    """From the clock that takes a matrix's diagonal to the one that offers its last beat."""
    return cycles_per_matrix(plan) + plan.cells + 2


def queue_depth(plan: ToeplitzPlan) -> int:
    """The most beats that are on their way through the array at full speed."""
    way = plan.cells + CELL_CLOCKS + _QUEUE_CLOCKS
    return max(2, min(way, row_beats(plan)[0] * (way // loop_clocks(plan) + 1)))
