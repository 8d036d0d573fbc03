"""The DC blocker's formats."""

from dataclasses import dataclass
from functools import cached_property

from rotarray.block.derived import Derived
from rotarray.design import Design
from rotarray.fixed.formats import Format

USUAL_LENGTH = 4096


@dataclass(frozen=True)
class DcPlan:
    """y = x − ⌊mean⌋, and then mean += y·2⁻ᵏ, for each part of each channel of each band.

    The mean sums the rounded output itself, so that output's own mean is zero exactly. At a band's
    n-th snapshot k = ⌊log₂ n⌋ until it reaches `memory_bits`, so the mean starts at the first
    sample and is a running average from then on. It never leaves the range of the samples.
    """

    design: Design

    @cached_property
    def memory_bits(self) -> int:
        return (self.design.input.dc_length or USUAL_LENGTH).bit_length() - 1

    @cached_property
    def input(self) -> Format:
        bits = self.design.fixed.input_bits
        return Format(bits, bits - 1)

    @cached_property
    def output(self) -> Format:
        """A difference of two inputs, with their LSB; so its full scale is twice theirs."""
        return Format(self.input.bits + 1, self.input.fraction + 1)

    @cached_property
    def mean(self) -> Format:
        return Format(self.input.bits + self.memory_bits, self.input.fraction + self.memory_bits)

    def behind(self, name: str) -> Design:
        """The design of what takes the output."""
        scale = 2 * self.design.full_scale
        changes = {"input": None, "fixed.input_bits": self.output.bits, "full_scale": scale}
        return self.design.changed(changes | {"name": name})

    def explain(self) -> list[Derived]:
        length, scale = 1 << self.memory_bits, self.design.full_scale
        return [
            Derived("samples", str(self.input), f"±1 stands for ±{scale:g}"),
            Derived(
                "offset",
                str(self.mean),
                f"each channel's mean over about {length:,} snapshots. A sample less its offset "
                "can be twice full scale, which is the unit of the rows below",
            ),
        ]
