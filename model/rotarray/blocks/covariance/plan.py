"""The widths of an exact covariance."""

from dataclasses import dataclass
from functools import cached_property

from rotarray.blocks.covariance.triangle import Triangle
from rotarray.errors import InputError
from rotarray.fixed.formats import Format

MAX_SUM_BITS = 64


@dataclass(frozen=True)
class CovariancePlan:
    """Σ x·xᴴ over the last `length` snapshots of each band, once each `hop` of them."""

    channels: int
    parts: int
    input: Format
    length: int
    hop: int
    bands: int = 1
    lanes: int = 1
    """Samples in one beat of the Verilog's input."""

    def __post_init__(self) -> None:
        excess = self.window_sum.bits - MAX_SUM_BITS
        if excess > 0:
            raise InputError(
                f"the covariance of window.length = {self.length} snapshots of {self.input.bits} "
                f"bits needs {self.window_sum.bits} bits, and {MAX_SUM_BITS} is the most. Give "
                f"fixed.input_bits = {self.input.bits - (excess + 1) // 2}, or a shorter window."
            )

    @cached_property
    def triangle(self) -> Triangle:
        return Triangle(self.channels, self.parts)

    @property
    def hops(self) -> int:
        """In one window."""
        return self.length // self.hop

    @property
    def beats(self) -> int:
        """Of one snapshot, in the Verilog."""
        return self.channels // self.lanes

    @property
    def hop_sum(self) -> Format:
        return self._sum_of(self.hop)

    @property
    def window_sum(self) -> Format:
        return self._sum_of(self.length)

    def _sum_of(self, snapshots: int) -> Format:
        """The largest sum is a channel's power, with each part at its most negative code."""
        largest = snapshots * self.parts * self.input.min_code**2
        return Format(largest.bit_length() + 1, 2 * self.input.fraction)
