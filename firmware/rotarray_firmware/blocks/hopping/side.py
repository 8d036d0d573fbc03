"""A hopping window's C side."""

from typing import Any

from rotarray.block.streams import Field
from rotarray.blocks.hopping.block import HoppingBlock, shift_of
from rotarray_firmware.blocks.beam.library import beam_files
from rotarray_firmware.blocks.cholesky.library import cholesky_files
from rotarray_firmware.blocks.covariance.library import covariance_files, tiles_for
from rotarray_firmware.blocks.smoothing.sources import smoothing_files
from rotarray_firmware.side import CSide, Storage, c_side


class Side(CSide):
    takes_blocks = True
    block: HoppingBlock

    def __init__(self, block: HoppingBlock) -> None:
        super().__init__(block)
        self.array = c_side(block.array)

    def library(self) -> dict[str, str]:
        name, plan = self.block.name, self.block.plan
        return {
            f"{name}.h": self.render("hopping.h"),
            f"{name}.c": self.render("hopping.c"),
            **covariance_files(f"{name}_covariance", plan.covariance),
            **(smoothing_files(name, plan.smoothing) if plan.smoothing else {}),
            **cholesky_files(f"{name}_cholesky", plan.cholesky),
            **(beam_files(name, plan.beam, self.sample.name) if plan.beam else {}),
            **self.array.library(),
        }

    def context(self) -> dict[str, Any]:
        plan = self.block.plan
        return {
            "array": self.block.array.name,
            "has_halves": self.block.has_halves,
            "fields": {field.name for stream in self.block.outputs for field in stream.fields},
            "shift_of": shift_of,
            "and_beam": f", {self.block.name}_beam_t *beam" if plan.beam else "",
            "column_word": self.array.sample.name,
            "is_tuned": bool(tiles_for(plan.covariance)),
        }

    def storage(self, field: Field) -> Storage:
        if field.name == "beam":
            return Storage.holding(32)
        return super().storage(field) if field is self.block.input else self.array.storage(field)
