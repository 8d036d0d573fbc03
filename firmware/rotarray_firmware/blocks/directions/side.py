"""The C side of a core with a search behind it. The core's library keeps its name and its API."""

from typing import Any

from rotarray.block.streams import Field
from rotarray.blocks.directions.block import DirectionsBlock
from rotarray_firmware.blocks.directions.sources import search_files
from rotarray_firmware.side import CSide, Storage, c_side


class Side(CSide):
    block: DirectionsBlock

    def __init__(self, block: DirectionsBlock) -> None:
        super().__init__(block)
        self.core = core = c_side(block.core)
        self.states, self.takes_blocks = core.states, core.takes_blocks

    def library(self) -> dict[str, str]:
        name = self.block.name
        return self.core.library() | search_files(self.block.search, name, name)

    def context(self) -> dict[str, Any]:
        search = self.block.search
        gains = f" {self.block.name}_design_gains," if search.has_live_gains else ""
        return {"search": search, "gains": gains}

    def storage(self, field: Field) -> Storage:
        is_own = field in self.block.bearings.fields
        return super().storage(field) if is_own else self.core.storage(field)

    def glue(self) -> str:
        return f"{self.core.glue()}\n{super().glue()}"

    def readme(self) -> str:
        return f"{self.core.readme()}\n{super().readme()}"

    def examples(self) -> dict[str, str]:
        return self.core.examples() | super().examples()
