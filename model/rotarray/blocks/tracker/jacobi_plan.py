"""What follows from an SVD design: its passes, and the constants that count its sources."""

import math
from dataclasses import dataclass
from functools import cached_property

from rotarray.block.derived import Derived
from rotarray.blocks.tracker.restarted_design import RestartedDesign
from rotarray.design import Design
from rotarray.fixed.formats import Format
from rotarray.linalg.source_count import DEFAULT_FALSE_ALARM, MARGIN_SHIFT, source_ratios

DEFAULT_PASSES = 2
_SWEEPS = {2: 1, 5: 3, 16: 3.5, 32: 4, 64: 5}
"""By the most channels that they serve."""

WEIGHT_FRACTION = 12

_WIDEST_BLOCK = 30
"""Bits of a 2 × 2 block's words whose Gram matrix fits 62 bits."""

_WIDEST_VALUE = 29
"""Bits of the singular values whose squares, summed over 64 channels, fit 62 bits."""

FLOAT_FLOOR_SHIFT = 18
"""`floor_shift` in floating point: 32 times the precision of float32."""

PIVOT_HEADROOM = 3
"""A Jacobi pivot is up to 2.74 times the block's largest Gram term, and has a sign."""


def default_sweeps(channels: int) -> float:
    """Enough for values within 0.1 dB of the SVD's, and a sine to its subspace below 0.005."""
    return next(sweeps for most, sweeps in _SWEEPS.items() if channels <= most)


@dataclass(frozen=True)
class JacobiPlan:
    design: Design
    factor: Format
    turn_fraction: int
    """Fraction bits of the basis or of the coefficients, whichever has fewer."""
    loading: float
    """λ in the factor's units; 0 unless the array is restarted."""

    margin_shift = MARGIN_SHIFT

    @property
    def sweeps(self) -> float:
        """For each window of a restarted array. In a sweep every two columns meet."""
        return self.design.sweeps or default_sweeps(self.design.channels)

    @property
    def passes(self) -> int:
        """For each result. A pass takes the even pairs of neighbours, and then the odd ones."""
        if isinstance(self.design, RestartedDesign):
            return math.ceil(self.sweeps * self.design.channels / 2)
        return self.design.passes or DEFAULT_PASSES

    @property
    def block_shift(self) -> int:
        """Low bits that a block's words lose before their Gram matrix is formed."""
        return max(0, self.factor.bits - _WIDEST_BLOCK)

    @property
    def pivot_fraction(self) -> int:
        """The block's largest Gram term is shifted to have this many bits."""
        return self.factor.bits - PIVOT_HEADROOM

    @property
    def value_shift(self) -> int:
        """Low bits that the singular values lose before they are counted."""
        return max(0, self.factor.bits - _WIDEST_VALUE)

    @property
    def loading_code(self) -> int:
        return int(self.factor.quantise(self.loading)[0])

    @property
    def counts_sources(self) -> bool:
        return self.design.sources == "auto"

    @property
    def snapshots(self) -> int:
        """As many equal ones as would make the noise's covariance equally steady."""
        window = self.design.window
        return 2 * window.length - 1 if window.kind == "exponential" else window.length

    @property
    def false_alarm(self) -> float:
        return self.design.false_alarm or DEFAULT_FALSE_ALARM

    @property
    def ratios(self) -> list[float]:
        design = self.design
        return source_ratios(design.channels, self.snapshots, design.complex, self.false_alarm)

    @property
    def weight(self) -> Format:
        """The format of `weights`, which are below the channel count."""
        return Format(max(*self.weights, 1 << WEIGHT_FRACTION).bit_length() + 1, WEIGHT_FRACTION)

    @cached_property
    def weights(self) -> tuple[int, ...]:
        """Entry q − 1 times a source's power exceeds the sum of the q noise powers below it."""
        return tuple(max(1, int((1 << WEIGHT_FRACTION) / ratio)) for ratio in self.ratios)

    @property
    def _error_growth(self) -> float:
        """What rounding can leave in a singular value that should be 0, in LSBs."""
        design = self.design
        roundings = self.passes * (2 if design.complex else 1)
        if design.window.kind == "exponential":
            roundings *= design.window.length
        return math.sqrt(roundings * design.channels)

    @property
    def floor_code(self) -> int:
        """The rounding floor is this, plus the largest value shifted by `floor_shift`."""
        error = self._error_growth
        floor = math.sqrt(error * (error + 2 * self.loading_code))
        return min(math.ceil(floor), self.factor.max_code // 4)

    @property
    def float_floor(self) -> float:
        """`floor_code` in floating point, where only taking the loading away leaves a rest."""
        return self.loading / 8 + 2.0**-55

    @property
    def float_floor_share(self) -> float:
        return 0.5**FLOAT_FLOOR_SHIFT

    @property
    def floor_shift(self) -> int:
        shift = self.turn_fraction - math.ceil(math.log2(self._error_growth))
        return min(max(shift, 2), self.factor.bits - 2)

    def explain(self) -> list[Derived]:
        design, steps = self.design, self.passes * (self.design.channels - 1)
        if isinstance(design, RestartedDesign):
            reason = "set by sweeps" if design.sweeps else "enough for values within 0.1 dB"
            rows = [
                Derived("sweeps", f"{self.sweeps:g} a result", f"{steps} Jacobi steps; {reason}")
            ]
        else:
            reason = "set by passes" if design.passes else "enough to follow the window"
            rows = [
                Derived("passes", f"{self.passes} a snapshot", f"{steps} Jacobi steps; {reason}")
            ]
        if self.counts_sources:
            excess_db = 10 * math.log10((design.channels - 1) / self.weight.lsb / self.weights[-1])
            floor = f"code {self.floor_code} + largest / 2^{self.floor_shift}"
            rows += [
                Derived(
                    "sources",
                    f"{excess_db:.2f} dB over the noise",
                    f"the least for a lone source; noise has it in {self.false_alarm:g} of results",
                ),
                Derived("rounding floor", floor, "singular values below it count as equal"),
            ]
        return rows
