"""The two engines that need no compiler: the bit-true model and its float64 twin."""

from rotarray.blocks.table import block_for
from rotarray.blocks.tracker.engine import TrackerEngine
from rotarray.design import Design


class Model(TrackerEngine):
    """The design on integers: the bits that the C and the Verilog give."""

    def __init__(self, design: Design) -> None:
        super().__init__(block_for(design).model())


class FloatModel(TrackerEngine):
    """The same steps in float64, on samples that are neither rounded nor clipped."""

    def __init__(self, design: Design) -> None:
        super().__init__(block_for(design).reference())
