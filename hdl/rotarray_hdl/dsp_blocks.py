"""How many DSP blocks a product takes, on each family that `hdl.family` can name."""

from dataclasses import dataclass
from typing import NamedTuple


class Product(NamedTuple):
    a_bits: int
    b_bits: int
    is_signed: bool = True


@dataclass(frozen=True)
class DspBlock:
    wide_bits: int
    narrow_bits: int
    takes_unsigned: bool
    """If not, an unsigned operand, or a lower piece of a signed one, spends a bit on a sign."""

    def __str__(self) -> str:
        return f"{self.wide_bits} × {self.narrow_bits}"

    def count(self, product: Product) -> int:
        sign_bits = int(not (product.is_signed or self.takes_unsigned))
        narrow, wide = sorted(bits + sign_bits for bits in (product.a_bits, product.b_bits))
        return min(
            self._pieces(a, self.wide_bits) * self._pieces(b, self.narrow_bits)
            for a, b in ((wide, narrow), (narrow, wide))
        )

    def _pieces(self, bits: int, port_bits: int) -> int:
        if self.takes_unsigned:
            # Yosys multiplies a single bit that is left over in LUTs.
            return -(-(bits - 1) // port_bits)
        return 1 + max(0, -(-(bits - port_bits) // (self.narrow_bits - 1)))


DSP_BLOCKS = {
    "ecp5": DspBlock(18, 18, takes_unsigned=True),
    "xc7": DspBlock(25, 18, takes_unsigned=False),
    "ultrascale": DspBlock(27, 18, takes_unsigned=False),
}
