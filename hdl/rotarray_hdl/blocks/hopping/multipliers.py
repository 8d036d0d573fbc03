"""The products of a hopping design's stages beside the rotation array."""

from rotarray.blocks.cholesky.plan import ROOT
from rotarray.blocks.hopping.plan import HoppingPlan
from rotarray_hdl.dsp_blocks import DSP_BLOCKS, Product

_HALVES = [Product(17, 17)] * 4
"""Of a product of two words of the factor."""
_SEED_BITS = ROOT.seed_fraction + 1
_SOLVER = 2 * _HALVES + [Product(17, _SEED_BITS)] * 7
"""A sum, a quotient, and a reciprocal root: one to interpolate, and three of two halves."""


def dsps_by_stage(plan: HoppingPlan, family: str) -> dict[str, int]:
    covariance, parts = plan.covariance, plan.parts
    channels, lanes, sample_bits = covariance.channels, covariance.lanes, covariance.input.bits
    pairs = lanes * ((channels - 1) // 2) + (0 if channels % 2 else min(lanes, channels // 2))
    stages = {
        "covariance": [Product(sample_bits, sample_bits)] * parts * (lanes + parts * pairs),
        "Cholesky": _SOLVER,
    }
    if plan.beam:
        stages["beam"] = _SOLVER + [Product(sample_bits, plan.beam.weight.bits)] * lanes * parts**2
    return {name: sum(map(DSP_BLOCKS[family].count, own)) for name, own in stages.items()}
