"""The constants of the two ways to make a rotation, shared by the model, the C and the Verilog."""

import math
from dataclasses import dataclass
from functools import cached_property

from rotarray.fixed.formats import Format

LONGEST_SEED = 16
"""Fraction bits that interpolation gives with a table of at most 193 entries."""


@dataclass(frozen=True)
class Multiplier:
    """1/√x on [1/4, 1) by an interpolated table and, beyond its precision, one Newton step."""

    coefficient: Format

    @property
    def has_newton_step(self) -> bool:
        return self.coefficient.fraction > LONGEST_SEED

    @property
    def mantissa_bits(self) -> int:
        """Leading bits of the normalised power that the root is computed from."""
        return min(self.coefficient.fraction + 4, 32)

    @property
    def index_bits(self) -> int:
        """Leading bits of the mantissa that choose a segment."""
        return max(3, self.seed_fraction // 2)

    @property
    def offset_bits(self) -> int:
        """The bits after those, which place it within the segment."""
        return self.seed_fraction + 3 - self.index_bits

    @property
    def seed_fraction(self) -> int:
        return min(self.coefficient.fraction, LONGEST_SEED) + 1

    @property
    def inverse_fraction(self) -> int:
        """Fraction bits of the finished 1/√x, which lies in [1, 2)."""
        return min(self.coefficient.fraction + 1, 30)

    @cached_property
    def table(self) -> tuple[int, ...]:
        """1/√x at the segments' ends, from x = 1/4 to x = 1.

        A chord lies above the curve, so each end is lowered by the chord's mean error: a biased
        gain would add up over the thousands of rotations that a state lives through.
        """
        segments, one = 1 << self.index_bits, 1 << self.seed_fraction
        ends = range(segments // 4, segments + 1)
        values = ((1 - 1 / (16 * end * end)) * math.sqrt(segments / end) for end in ends)
        return tuple(min(round(value * one), 2 * one - 1) for value in values)


@dataclass(frozen=True)
class Cordic:
    """Rotations by shifts and adds. A complex one first turns each entry's phase to zero."""

    coefficient: Format
    factor: Format
    is_complex: bool

    @property
    def stages(self) -> int:
        """Circular stages, with shifts 0, 1, ...; the angle left over is 2^(1 − stages)."""
        return self.coefficient.fraction + 2

    @property
    def guard_bits(self) -> int:
        """Bits kept below a word's last, where the stages' truncation errors add up."""
        return self.stages.bit_length()

    @property
    def pivot_bits(self) -> int:
        """The signed width that a pair is normalised to fill before its angle is found."""
        return max(self.factor.bits, self.stages) + self.guard_bits

    @cached_property
    def hyperbolic_shifts(self) -> tuple[int, ...]:
        """Half as many stages do for a magnitude; shifts 4 and 13 repeat, for convergence."""
        shifts = range(1, self.stages // 2 + 2)
        return tuple(sorted([*shifts, *(shift for shift in (4, 13) if shift in shifts)]))

    @cached_property
    def circular_scaling(self) -> tuple[int, ...]:
        """Undoes a rotation's gain; see `_scaling`."""
        return self._scaling(self._pass_gain * self._phase_gain)

    @cached_property
    def hyperbolic_scaling(self) -> tuple[int, ...]:
        gain = math.sqrt(math.prod(1 - 0.25**shift for shift in self.hyperbolic_shifts))
        return self._scaling(gain * self._phase_gain)

    @property
    def _pass_gain(self) -> float:
        return math.sqrt(math.prod(1 + 0.25**shift for shift in range(self.stages)))

    @property
    def _phase_gain(self) -> float:
        return self._pass_gain if self.is_complex else 1.0

    def _scaling(self, gain: float) -> tuple[int, ...]:
        """Signed shifts s whose factors 1 + sign(s)·2^−|s| multiply to 1/gain."""
        shifts: list[int] = []
        while abs(gain - 1) > 0.5 ** (self.stages + 3):
            factors = {
                sign * shift: 1 + sign * 0.5**shift
                for shift in range(1, self.stages + 4)
                for sign in (1, -1)
            }
            shifts.append(min(factors, key=lambda shift: abs(gain * factors[shift] - 1)))
            gain *= factors[shifts[-1]]
        return tuple(shifts)
