"""A tracker's logic on ECP5 without running a tool.

DSP blocks are counted. LUTs and flip-flops are weighted sums of the array's sizes;
benchmarks/fpga_estimate.py fits the weights to Yosys's counts.
"""

from typing import TYPE_CHECKING, NamedTuple

from rotarray.blocks.tracker.plan import Plan
from rotarray.fixed.rotators import Cordic, Multiplier
from rotarray_hdl.blocks.tracker.pipeline import Pipeline
from rotarray_hdl.dsp_blocks import DSP_BLOCKS, Product
from rotarray_hdl.units.constants import RESIDUAL_ZEROS
from rotarray_hdl.units.timing import word_bits

if TYPE_CHECKING:
    from rotarray_hdl.synthesis.targets import Target

LUT_TOLERANCE = 0.15
"""How far from Yosys's count the estimate should be at most."""

_ICE40_LUTS = 0.8
"""For each LUT of an ECP5, whose carry chains and RAMs take more."""
_LUTS_PER_PRODUCT_BIT = 2.7


class Estimate(NamedTuple):
    luts: int
    flip_flops: int
    dsps: int


class Sizes(NamedTuple):
    """What the logic grows with, each in bits but for the first."""

    fixed: float
    head: float
    """The pivots and the generator's words."""
    tables: float
    """The seeds of 1/√x. An SVD's Jacobi step has a second table."""
    sorting: float
    """An SVD's singular values."""
    cells: float
    """The words that the cells choose between, store and pass on."""
    folding: float
    """The same again where a cell serves several positions."""
    scaling: float
    """Again where the cells also forget, or form an output."""
    forwarding: float
    """Again where a cell reads a word as it writes it."""
    forwarded_scaling: float
    """Again where both hold: that is the slowest path, which Yosys spends logic to shorten."""
    products: float
    """The DSP blocks' results, which are registered and summed."""
    partials: float
    """The results of the further blocks that a wide product takes."""
    adders: float
    """The CORDIC stages and the multipliers made of adders."""


LUTS = Sizes(718, 22.7, 0.131, 7.45, 12.2, 17.2, 13, 9.4, 18.6, 3.3, 0.404, 2.22)
FLIP_FLOPS = Sizes(667, 7.34, 0.0207, 11.5, 7.17, 3.69, 3.83, 3.03, 0, 3.01, 0.5, 0.723)


def estimate(plan: Plan) -> Estimate:
    """For the tracker without its register block. The RAM that bands take is left out."""
    sizes = sizes_of(plan)
    luts, flip_flops = (
        round(sum(weight * size for weight, size in zip(weights, sizes, strict=True)))
        for weights in (LUTS, FLIP_FLOPS)
    )
    return Estimate(luts, flip_flops, dsps(plan, "ecp5"))


def dsps(plan: Plan, family: str) -> int:
    return sum(map(DSP_BLOCKS[family].count, _products(plan)))


def estimate_on(plan: Plan, target: "Target") -> Estimate:
    """The same, roughly, for a part that may have no DSP blocks."""
    size = estimate(plan)
    if target.dsp_sites:
        return size
    products = sum(product.a_bits * product.b_bits for product in _products(plan))
    luts = _ICE40_LUTS * size.luts + _LUTS_PER_PRODUCT_BIT * products
    return Estimate(round(luts), size.flip_flops, 0)


def sizes_of(plan: Plan) -> Sizes:
    parts, products, pipeline = plan.parts, _products(plan), Pipeline(plan)
    words, unit = pipeline.cells * parts * word_bits(plan), plan.rotator
    scaling = words * (plan.has_output or plan.forgets)
    table = 2**unit.index_bits * unit.seed_fraction if isinstance(unit, Multiplier) else 0
    return Sizes(
        fixed=1,
        head=parts * (plan.factor.bits + plan.coefficient.bits) / 2,
        tables=table * (1 + plan.is_svd),
        sorting=plan.channels * plan.factor.bits * plan.is_svd,
        cells=words,
        folding=words * (pipeline.fold > 1),
        scaling=scaling,
        forwarding=words * pipeline.cells_forward,
        forwarded_scaling=scaling * pipeline.cells_forward,
        products=sum(a + b for a, b, _ in products),
        partials=sum((DSP_BLOCKS["ecp5"].count(each) - 1) * max(each) for each in products),
        adders=_adder_bits(plan, unit) if isinstance(unit, Cordic) else 0,
    )


def _products(plan: Plan) -> list[Product]:
    """Each product that takes DSP blocks."""
    unit, parts, word, factor = plan.rotator, plan.parts, word_bits(plan), plan.factor.bits
    if not isinstance(unit, Multiplier):
        return []
    lent = [Product(word, max(plan.coefficient.bits, plan.basis.bits))] * parts**2
    cell = lent + [Product(word, plan.coefficient.bits)] * (8 if parts == 2 else 3)
    inverse, seed = unit.inverse_fraction + 1, unit.seed_fraction + 1
    norm = [Product(factor, factor)] * 2 * parts
    norm += [
        Product(unit.mantissa_bits - 2, inverse, is_signed=False),
        Product(seed - unit.index_bits + 2, unit.offset_bits, is_signed=False),
    ]
    if unit.has_newton_step:
        norm += [
            Product(unit.mantissa_bits, seed, is_signed=False),
            Product(inverse + 1, seed, is_signed=False),
            Product(seed + 1, unit.inverse_fraction - RESIDUAL_ZEROS),
        ]
    generator = norm + [Product(factor, inverse)] * 2 * parts
    jacobi = norm[parts - 1 :] + _svd_products(plan) if plan.is_svd else []
    return cell * Pipeline(plan).cells + generator + jacobi


def _svd_products(plan: Plan) -> list[Product]:
    """Those of a block's Gram terms, and of the automatic count."""
    jacobi, parts = plan.jacobi, plan.parts
    block, size = (plan.factor.bits - shift for shift in (jacobi.block_shift, jacobi.value_shift))
    gram = [Product(block, block)] * parts * (3 + parts)
    if not jacobi.counts_sources:
        return gram
    return [*gram, *[Product(size, size)] * 2, Product(2 * size, jacobi.weight.bits)]


def _adder_bits(plan: Plan, unit: Cordic) -> int:
    parts, word, scalings = plan.parts, word_bits(plan), len(unit.circular_scaling)
    rotator = 2 * parts * (parts * unit.stages + scalings) * (word + unit.guard_bits + 2)
    generator = (2 * (2 * parts - 1) * unit.stages + scalings) * unit.pivot_bits
    return Pipeline(plan).cells * (rotator + parts**2 * word * plan.basis.bits) + generator
