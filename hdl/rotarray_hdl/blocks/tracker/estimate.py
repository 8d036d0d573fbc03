"""A tracker's logic on ECP5 without running a tool.

DSP blocks are counted. LUTs and flip-flops are weighted sums of the array's sizes;
benchmarks/fpga_estimate.py fits the weights to Yosys's counts.
"""

from typing import NamedTuple

from rotarray.blocks.tracker.plan import Plan
from rotarray.fixed.rotators import Cordic, Multiplier
from rotarray_hdl.blocks.tracker.pipeline import Pipeline
from rotarray_hdl.units.constants import RESIDUAL_ZEROS
from rotarray_hdl.units.timing import DSP_BITS, word_bits


class Estimate(NamedTuple):
    luts: int
    flip_flops: int
    dsps: int


class Sizes(NamedTuple):
    """What the logic grows with, each in bits but for the first."""

    fixed: float
    head: float
    """The pivots and the maker's words."""
    cells: float
    """The words that the cells choose between, store and pass on."""
    folding: float
    """The same again where a cell serves several positions."""
    scaling: float
    """The same again where the cells also forget, or form an output."""
    products: float
    """The DSP blocks' results, which are registered and summed."""
    partials: float
    """The results of the further blocks that a wide product takes."""
    adders: float
    """The CORDIC stages and the multipliers made of adders."""


LUTS = Sizes(964, 45.3, 34, 19.4, 17.6, 0.981, 1.57, 1.73)
FLIP_FLOPS = Sizes(405, 42.4, 17.3, 0, 5.44, 1.57, 0.542, 0.548)


def estimate(plan: Plan) -> Estimate:
    """For the tracker without its register block. The RAM that bands take is left out."""
    sizes = sizes_of(plan)
    luts, flip_flops = (
        round(sum(weight * size for weight, size in zip(weights, sizes, strict=True)))
        for weights in (LUTS, FLIP_FLOPS)
    )
    return Estimate(luts, flip_flops, sum(_blocks(*operands) for operands in _products(plan)))


def sizes_of(plan: Plan) -> Sizes:
    parts, products, pipeline = plan.parts, _products(plan), Pipeline(plan)
    words = pipeline.cells * parts * word_bits(plan)
    return Sizes(
        fixed=1,
        head=parts * (plan.factor.bits + plan.coefficient.bits) / 2,
        cells=words,
        folding=words * (pipeline.fold > 1),
        scaling=words * (plan.has_output or not plan.is_sliding),
        products=sum(a + b for a, b in products),
        partials=sum((_blocks(a, b) - 1) * max(a, b) for a, b in products),
        adders=_adder_bits(plan, plan.rotator) if isinstance(plan.rotator, Cordic) else 0,
    )


def _products(plan: Plan) -> list[tuple[int, int]]:
    """The operands' widths, for each product that takes DSP blocks."""
    unit, parts, word, factor = plan.rotator, plan.parts, word_bits(plan), plan.factor.bits
    if not isinstance(unit, Multiplier):
        return []
    cell = [(word, plan.coefficient.bits)] * 4 + [(word, plan.basis.bits)]
    inverse, seed = unit.inverse_fraction + 1, unit.seed_fraction + 1
    maker = [(factor, factor), (factor, inverse)] * 2 * parts
    maker += [(unit.mantissa_bits - 2, inverse), (seed - unit.index_bits + 2, unit.offset_bits)]
    if unit.has_newton_step:
        residual = unit.inverse_fraction - RESIDUAL_ZEROS
        maker += [(unit.mantissa_bits, seed), (inverse + 1, seed), (seed + 1, residual)]
    return cell * parts**2 * Pipeline(plan).cells + maker


def _blocks(a_bits: int, b_bits: int) -> int:
    """A single bit beyond a block's width is multiplied in LUTs."""
    return -(-(a_bits - 1) // DSP_BITS) * -(-(b_bits - 1) // DSP_BITS)


def _adder_bits(plan: Plan, unit: Cordic) -> int:
    parts, word, scalings = plan.parts, word_bits(plan), len(unit.circular_scaling)
    rotator = 2 * parts * (parts * unit.stages + scalings) * (word + unit.guard_bits + 2)
    maker = (2 * (2 * parts - 1) * unit.stages + scalings) * unit.pivot_bits
    return Pipeline(plan).cells * (rotator + parts**2 * word * plan.basis.bits) + maker
