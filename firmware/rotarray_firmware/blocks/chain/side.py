"""A chain's C side: the core's functions under the chain's name, with the stage before them."""

import textwrap
from typing import Any

from rotarray.block.streams import Field
from rotarray.blocks.chain.block import Chain
from rotarray_firmware.blocks.chain.api import Function, read_api
from rotarray_firmware.side import CSide, Storage, c_side

CHUNK = 16
"""Snapshots that go through the stage before the core gets them, in a buffer on the stack."""


class Side(CSide):
    def __init__(self, block: Chain) -> None:
        super().__init__(block)
        self.stage, self.core = c_side(block.stage), c_side(block.core)
        self.core.outer, core = self, self.core
        self.states, self.takes_blocks, self.is_float = (
            core.states,
            core.takes_blocks,
            core.is_float,
        )

    def library(self) -> dict[str, str]:
        parts, name = self.stage.library() | self.core.library(), self.block.name
        stage_api, api = (
            read_api(parts, side.block.name, name) for side in (self.stage, self.core)
        )
        apis = {"stage_api": stage_api, "api": api}
        return {f"{name}.{kind}": self.render(f"chain.{kind}", **apis) for kind in "hc"} | parts

    def context(self) -> dict[str, Any]:
        return {
            "stage": self.stage.block.name,
            "core": self.core.block.name,
            # A core that serves all bands with one state needs a stage for each.
            "stages": self.stage.states // self.core.states,
            "chunk": CHUNK,
            "prototype": self._prototype,
            "role": self._role,
        }

    def _prototype(self, function: Function) -> str:
        start = f"{function.returns} {self.block.name}_{function.name}("
        listed = ", ".join(parameter.replace(" ", "\0") for parameter in function.parameters)
        lines = textwrap.wrap(listed, 98, initial_indent=start, subsequent_indent=" " * len(start))
        return "\n".join(lines).replace("\0", " ") + ")"

    def _role(self, function: Function) -> str:
        """What a function needs beyond being passed on; it names a macro of the template."""
        if not any(f"{self.block.name}_sample_t" in one for one in function.parameters):
            return function.name if function.name in ("init", "get_overflow") else "other"
        if len(function.parameters) == 2:
            return "snapshot"
        return "block" if function.returns == "void" else "until_result"

    def storage(self, field: Field) -> Storage:
        return (self.stage if field is self.block.input else self.core).storage(field)

    @property
    def library_kind(self) -> str:
        return self.core.library_kind

    def glue(self) -> str:
        return self.core.glue()

    def examples(self) -> dict[str, str]:
        return self.core.examples()

    def readme(self) -> str:
        return self.core.readme()
