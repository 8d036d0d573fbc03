"""The DC blocker's Verilog side."""

from rotarray.block.contract import Block
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.chain.side import StageSide
from rotarray_hdl.constants import Constant, Constants, render_module


class Side(StageSide):
    def __init__(self, block: Block) -> None:
        super().__init__(block)
        self.fit(block.design.channels, sideband_bits=1)

    def modules(self) -> dict[str, str]:
        block = self.block
        text = render_module(
            __package__, "dc.v.j2", self._constants(), name=block.name, plan=block.plan
        )
        return {f"rtl/{block.name}.v": text}

    @property
    def cycles(self) -> int:
        return self.source.beats

    @property
    def latency(self) -> int:
        return 1

    def _constants(self) -> Constants:
        plan, places = self.block.plan, self.source.beats * self.block.design.bands
        place_bits = max(1, (places - 1).bit_length())
        return {
            "WORDS": Constant(self.block.input.size // self.source.beats, "in a beat"),
            "INPUT_LANE": lane_bits(plan.input.bits),
            "OUTPUT_LANE": lane_bits(plan.output.bits),
            "USER_BITS": self.sideband_bits,
            "INPUT_BITS": Constant(plan.input.bits, str(plan.input)),
            "MEMORY_BITS": Constant(plan.memory_bits, "the mean's further fraction bits"),
            "MEAN_BITS": Constant(plan.mean.bits, str(plan.mean)),
            "SHIFT_BITS": plan.memory_bits.bit_length(),
            "FIRST_SHIFT": Constant(plan.memory_bits, bits=plan.memory_bits.bit_length()),
            "PLACE_BITS": place_bits,
            "LAST_PLACE": Constant(places - 1, "the last beat of the last band", place_bits),
        }
