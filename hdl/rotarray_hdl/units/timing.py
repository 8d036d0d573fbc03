"""How long each unit takes, and how a CORDIC's steps are laid out in time."""

from itertools import zip_longest
from typing import NamedTuple

from rotarray.blocks.tracker.plan import Plan
from rotarray.fixed.rotators import Cordic, Multiplier

DSP_BITS = 18
"""The widest operands that one DSP block takes on every supported family."""

ADDS_PER_CLOCK = 2
"""CORDIC steps between registers: two take about as long as a multiplier."""


class Latencies(NamedTuple):
    """Clock edges from a unit's inputs to its outputs."""

    maker: int
    """To the rotation generator's norm. Its rotation comes a clock sooner."""
    rotator: int
    """From the registers that take its inputs."""
    multiplier: int


class AngleStep(NamedTuple):
    """A stage of the CORDIC rotation generator, and the kinds of rotation that use it."""

    shift: int
    circular: bool
    hyperbolic: bool


def latencies(plan: Plan) -> Latencies:
    unit = plan.rotator
    if isinstance(unit, Multiplier):
        is_small = plan.parts == 1 and max(word_bits(plan), plan.coefficient.bits) <= DSP_BITS
        return Latencies(inverse_root_latency(unit) + 6, 2 if is_small else 3, 1)
    maker = phase_clocks(unit) + clocks(len(angle_steps(unit))) + clocks(len(norm_factors(unit)))
    rotator = plan.parts * clocks(unit.stages) + clocks(len(unit.circular_scaling))
    return Latencies(maker + 6, rotator + 1, 3)


def inverse_root_latency(unit: Multiplier, *, splits_products: bool = False) -> int:
    return (11 if splits_products else 7) if unit.has_newton_step else 3


def rotation_bits(plan: Plan) -> int:
    """The width of a rotation, as its generator gives it and the rotator takes it."""
    if isinstance(plan.rotator, Cordic):
        return (2 * plan.parts - 1) * plan.rotator.stages
    return 2 * plan.parts * plan.coefficient.bits


def word_bits(plan: Plan) -> int:
    """The width of a rotator's words, which are the factor's or the basis's."""
    return max(plan.factor.bits, plan.basis.bits)


def clocks(adds: int) -> int:
    return -(-adds // ADDS_PER_CLOCK)


def phase_clocks(unit: Cordic) -> int:
    return clocks(unit.stages) if unit.is_complex else 0


def angle_steps(unit: Cordic) -> list[AngleStep]:
    """The circular stages, and one more wherever a hyperbolic shift repeats."""
    steps = []
    for shift in range(unit.stages):
        uses = unit.hyperbolic_shifts.count(shift)
        steps.append(AngleStep(shift, circular=True, hyperbolic=shift == 0 or uses > 0))
        steps += [AngleStep(shift, circular=False, hyperbolic=True)] * (uses - 1)
    return steps


def norm_factors(unit: Cordic) -> list[tuple[int, int]]:
    """The circular and the hyperbolic scaling shifts side by side, padded with 0."""
    return list(zip_longest(unit.circular_scaling, unit.hyperbolic_scaling, fillvalue=0))
