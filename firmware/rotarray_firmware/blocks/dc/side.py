"""The DC blocker's C side."""

from typing import Any

from rotarray.block.contract import Block
from rotarray_firmware.blocks.tracker.dialect import Dialect
from rotarray_firmware.side import FLOAT, CSide, Storage


class Side(CSide):
    def __init__(self, block: Block) -> None:
        super().__init__(block)
        self.states = block.design.bands
        self.is_float = block.design.firmware.arithmetic == "float32"

    def library(self) -> dict[str, str]:
        body = "dc_float.c" if self.is_float else "dc.c"
        name = self.block.name
        return {f"{name}.h": self.render("dc.h"), f"{name}.c": self.render(body)}

    def context(self) -> dict[str, Any]:
        plan, is_complex = self.block.plan, self.block.design.complex
        return {
            "output": self.storage(self.block.outputs[0].fields[0]),
            "mean": FLOAT if self.is_float else Storage.holding(max(plan.mean.bits, 32)),
            "parts": [".re", ".im"] if is_complex else [""],
            "clips": not self.is_float and plan.input.bits < self.sample.bits,
            "huge": Dialect.float_huge,
        }
