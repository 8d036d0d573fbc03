"""The one number by which a study ranks designs."""

from typing import NamedTuple

from rotarray.design import Design
from rotarray_flow.jobs.explore.space import widths_of
from rotarray_flow.jobs.word_lengths.prediction import core_plan
from rotarray_hdl.blocks.tracker.estimate import dsps, estimate

LUTS_PER_DSP = 600
"""The ratio in which a mid-sized ECP5 offers them: 44,000 LUTs and 72 multipliers."""


class Logic(NamedTuple):
    """The array's estimated size on an ECP5, with the DSP blocks of the design's family."""

    luts: int
    flip_flops: int
    dsps: int
    cost: int
    """In LUT equivalents."""


def logic_of(design: Design) -> Logic:
    plan = core_plan(design)
    size, blocks = estimate(plan), dsps(plan, design.hdl.family)
    return Logic(size.luts, size.flip_flops, blocks, size.luts + LUTS_PER_DSP * blocks)


def cost_order(design: Design) -> tuple[int, int]:
    """Among designs of equal logic, the one with fewer bits comes first."""
    return logic_of(design).cost, sum(widths_of(design))
