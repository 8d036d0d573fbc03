"""The talker finder's C side."""

from typing import Any

from rotarray.blocks.stft.plan import GUARD_BITS
from rotarray.blocks.talkers.block import TalkersBlock
from rotarray.blocks.voting import plan as rules
from rotarray_firmware.blocks import stft, voting
from rotarray_firmware.blocks.directions.sources import initialisers, library_files, search_files
from rotarray_firmware.side import CSide, c_side


class Side(CSide):
    block: TalkersBlock
    takes_blocks = True

    def __init__(self, block: TalkersBlock) -> None:
        super().__init__(block)
        self.core = c_side(block.finder.core_named(f"{block.name}_core"))

    def context(self) -> dict[str, Any]:
        clips = self.block.input.format.bits < self.sample.bits
        return {"core": self.core.block.name, "clips": clips}

    def library(self) -> dict[str, str]:
        block, name, core = self.block, self.block.name, self.core
        fields = (field for stream in core.block.outputs for field in stream.fields)
        value_type = next((core.storage(x).name for x in fields if x.name == "values"), "")
        transform = self.context() | {
            "plan": block.stft,
            "design": block.design,
            "sample": self.sample,
            "guard_bits": GUARD_BITS,
            "cosines": initialisers(map(str, block.stft.cosines)),
        }
        return {
            **{f"{name}.{kind}": self.render(f"talkers.{kind}") for kind in "hc"},
            **library_files(stft.__name__, "stft", name, **transform),
            **core.library(),
            **search_files(block.plan.search, name, core.block.name, value_type),
            **library_files(voting.__name__, "voting", name, plan=block.plan, rules=rules),
        }
