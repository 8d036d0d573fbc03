"""The tracker's C side."""

from typing import Any

from rotarray.block.contract import Block
from rotarray.block.streams import Field
from rotarray_firmware.blocks.tracker.dialect import Dialect
from rotarray_firmware.blocks.tracker.library import library_files
from rotarray_firmware.side import CSide, Storage
from rotarray_firmware.targets.boards import BOARDS


class Side(CSide):
    def __init__(self, block: Block) -> None:
        super().__init__(block)
        self.dialect = Dialect(block.plan)
        self.states, self.is_float = block.design.bands, self.dialect.is_float

    def library(self) -> dict[str, str]:
        return library_files(self.dialect)

    def context(self) -> dict[str, Any]:
        return {"c": self.dialect, "boards": BOARDS}

    def storage(self, field: Field) -> Storage:
        is_number = not field.whole and field is not self.block.input
        return self.dialect.word if is_number else super().storage(field)

    def examples(self) -> dict[str, str]:
        from rotarray_firmware.blocks.tracker.examples import board_files  # It loads the model.

        return super().examples() | board_files(self, self.dialect)
