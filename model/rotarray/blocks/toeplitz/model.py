"""The bit-true model of the Toeplitz array."""

from rotarray.blocks.toeplitz.block import ToeplitzBlock
from rotarray.blocks.toeplitz.design import ToeplitzDesign
from rotarray.blocks.toeplitz.engine import ToeplitzEngine


class ToeplitzModel(ToeplitzEngine):
    """Gives the bits that the generated C and Verilog give, with no compiler or simulator."""

    def __init__(self, design: ToeplitzDesign) -> None:
        super().__init__(ToeplitzBlock(design).model())
