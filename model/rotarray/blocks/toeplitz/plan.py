"""The formats and constants that follow from a Toeplitz design, for the model and both back ends.

T and the shift are in units of the design's full scale, and R in units of its square root.
"""

from dataclasses import dataclass

from rotarray.block.derived import Derived
from rotarray.blocks.toeplitz.design import ToeplitzDesign
from rotarray.fixed.formats import Format
from rotarray.fixed.rotators import Multiplier

LONGEST_COEFFICIENT = 31
"""With it, the sum of a cell's two products fits 64 bits."""


@dataclass(frozen=True)
class ToeplitzPlan:
    """The one source of a Toeplitz design's derived values."""

    design: ToeplitzDesign

    @property
    def order(self) -> int:
        return self.design.order

    @property
    def entries(self) -> int:
        """Words in R's upper triangle."""
        return self.order * (self.order + 1) // 2

    @property
    def cells(self) -> int:
        return self.design.hdl.cells or self.order

    @property
    def word(self) -> Format:
        """Of the first row, the shift, both generator rows and R."""
        fixed = self.design.fixed
        return Format(fixed.word_bits, fixed.word_bits - fixed.integer_bits)

    @property
    def diagonal(self) -> Format:
        """Of t₀ + shift. Its range keeps the first rotation's exponent from being negative."""
        return Format(self.word.fraction + 2, self.word.fraction)

    @property
    def reflection(self) -> Format:
        """By default it holds the square of the word's largest value, as growth brings."""
        word = self.word
        default = min(2 * word.integer - 2, word.bits)
        return Format(word.bits, word.bits - (self.design.fixed.reflection_integer_bits or default))

    @property
    def coefficient(self) -> Format:
        bits = min(self.word.bits, LONGEST_COEFFICIENT)
        return Format(bits, bits - 2)

    @property
    def rotator(self) -> Multiplier:
        return Multiplier(self.coefficient)

    @property
    def product_shift(self) -> int:
        """Fraction bits that a normalised word times a reciprocal root has beyond a coefficient."""
        return self.word.bits + self.rotator.inverse_fraction - self.coefficient.fraction

    @property
    def reflection_shift(self) -> int:
        """The same beyond a reflection coefficient, before the root's exponent is taken off."""
        return self.word.bits + self.rotator.inverse_fraction - self.reflection.fraction

    @property
    def pivot_floor(self) -> int:
        """A pivot of fewer LSBs is nearly singular."""
        return 1 << self.design.fixed.pivot_bits

    @property
    def shift_code(self) -> int:
        """The design's shift as a word."""
        return int(self.word.quantise(self.design.shift / self.design.full_scale)[0])

    def explain(self) -> list[Derived]:
        """The derived values and their reasons."""
        floor = self.pivot_floor * self.word.lsb * self.design.full_scale
        return [
            Derived("word", str(self.word), "the first row, the shift and R"),
            Derived("reflection", str(self.reflection), "beyond ±1 where a sign changes"),
            Derived("coefficient", str(self.coefficient), "a rotation's shrink and stretch"),
            Derived("pivot floor", f"{floor:.3g}", f"{self.pivot_floor} LSBs; less is singular"),
        ]
