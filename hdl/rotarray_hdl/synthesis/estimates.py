"""A tracker's logic on ECP5 without running a tool."""

from typing import NamedTuple

from rotarray.plan import Plan
from rotarray.rotators import Cordic
from rotarray_hdl.units.timing import DSP_BITS, word_bits


class Estimate(NamedTuple):
    luts: int
    flip_flops: int
    dsps: int


def estimate(plan: Plan) -> Estimate:
    """Counted from the array's structure."""
    cells, parts, word = plan.design.hdl.cells or plan.channels, plan.parts, word_bits(plan)
    datapath = cells * parts * word
    if isinstance(plan.rotator, Cordic):
        adders = (cells * parts**2 + parts + 1) * plan.rotator.stages * (word + 7)
        return Estimate(30 * datapath + 4 * adders + 800, 20 * datapath + adders + 600, 0)
    blocks = -(-word // DSP_BITS) * -(-plan.coefficient.bits // DSP_BITS)
    dsps = blocks * (cells * (4 * parts**2 + 1) + 4 * parts + 2)
    return Estimate(40 * datapath + 100 * word + 800, 25 * datapath + 40 * word + 600, dsps)
