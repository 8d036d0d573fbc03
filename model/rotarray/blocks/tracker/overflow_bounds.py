"""How large a tracker's values can grow, in units of full scale. docs/arithmetic.md has the proof.

A circular rotation keeps the Gram matrix of the columns of one signature, and the hyperbolic step
shrinks both Gram matrices. So no entry exceeds the root of the energy that went in under its sign.
"""

import math

from rotarray.blocks.tracker.restarted_design import RestartedDesign
from rotarray.design import Design
from rotarray.fixed.formats import Format

MARGIN = 1.05
"""Room above the exact bound for rounding errors."""

_BASIS_ROOM = 1.9

MAX_RIPPLE_DB = 0.5
"""How far exponential SURV's threshold may swing either way between injections."""

_THRESHOLD_PEAK = 10 ** (2 * MAX_RIPPLE_DB / 20)
"""The swing is twice as large just after the start, when every direction is in step."""


def snapshot_energy(design: Design) -> int:
    """‖x‖² with every real and imaginary part at full scale."""
    return design.channels * (2 if design.complex else 1)


def snapshot_norm(design: Design) -> float:
    """The largest ‖x‖."""
    if isinstance(design, RestartedDesign):
        return design.window.norm
    return math.sqrt(snapshot_energy(design))


def factor_bound(design: Design, period: int, threshold: float) -> float:
    """The largest entry of the factor, the working vector and the output."""
    if isinstance(design, RestartedDesign):
        return max(design.window.norm, threshold)
    energy = snapshot_energy(design)
    added = math.sqrt((design.window.length + period) * energy)
    return max(added, math.sqrt((_THRESHOLD_PEAK * threshold) ** 2 + period * energy))


def largest_threshold(design: Design, period: int, factor: Format) -> float:
    """The threshold up to which `factor_bound` fits the format."""
    if isinstance(design, RestartedDesign):
        return factor.limit / MARGIN
    room = (factor.limit / MARGIN) ** 2 - period * snapshot_energy(design)
    return math.sqrt(max(room, 0.0)) / _THRESHOLD_PEAK


def integer_bits(bound: float) -> int:
    """Bits before the point, with the sign, that hold `bound` and its margin."""
    return 1 + math.frexp(MARGIN * bound)[1]


def ripple_db(channels: int, length: int, injections: int) -> float:
    """The steady swing of the threshold when each snapshot restores `injections` directions."""
    retained = 1 - 1 / length
    injected = channels * (1 - retained) / injections
    longest, shortest = -(-channels // injections), channels // injections
    peak = injected / (1 - retained**shortest)
    trough = injected / (1 - retained**longest) * retained ** (longest - 1)
    return 10 * math.log10(max(peak, 1 / trough))


def rounding_growth(
    design: Design, period: int, rate: int, factor: Format, basis: Format, coefficient: Format
) -> tuple[float, float]:
    """The gain and the offset that rounding errors could add to a bound if all pulled one way.

    An entry is rotated at most `rate` times a snapshot. Errors last until the next refresh, or
    until forgetting and orthogonalisation have removed them.
    """
    length, channels = design.window.length, design.channels
    lifetime = length + period if period else max(2 * length, channels * (channels + 1))
    rotations = rate * (channels if isinstance(design, RestartedDesign) else lifetime)
    entries = snapshot_energy(design)
    gain = math.exp(min(rotations * 4 * coefficient.lsb, 10.0))
    basis_norm = gain * (1 + rotations * entries * basis.lsb)
    if (
        isinstance(design, RestartedDesign)
        and design.algorithm == "svd"
        and basis_norm < _BASIS_ROOM
    ):
        # Nothing is projected on this basis. Only the whitening table's errors reach the factor.
        return gain * (1 + entries * basis.lsb), gain * rotations * entries * factor.lsb
    return gain * basis_norm, gain * rotations * entries * factor.lsb
