"""The Toeplitz array's C side."""

from typing import Any

from rotarray.blocks.toeplitz.recursion import OVERFLOW, SINGULAR
from rotarray_firmware.side import CSide


class Side(CSide):
    has_init = False
    first_call = "start"

    def library(self) -> dict[str, str]:
        templates = {".h": "array.h", ".c": "array.c", "_root.h": "root.h"}
        return {self.block.name + end: self.render(source) for end, source in templates.items()}

    def context(self) -> dict[str, Any]:
        return {
            "rotator": self.block.plan.rotator,
            "storage_bits": self.sample.bits,
            "flags": {"OVERFLOW": OVERFLOW, "SINGULAR": SINGULAR},
        }
