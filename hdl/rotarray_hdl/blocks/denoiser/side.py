"""The denoiser's Verilog side."""

from typing import Any

from rotarray.block.contract import Block
from rotarray.blocks.denoiser.plan import GAIN_FRACTION, MEAN_BITS, RATIO_BITS, DenoiserPlan
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.denoiser import timing
from rotarray_hdl.blocks.tracker.sources import tracker_files
from rotarray_hdl.side import VerilogSide
from rotarray_hdl.verilog import resized
from rotarray_hdl.wire import Wire


class Side(VerilogSide):
    bench_name = "denoiser"

    def __init__(self, block: Block) -> None:
        super().__init__(block)
        output, overflow = block.outputs[0].fields
        self.source = Wire("samples", "s_axis", 1).deal(block.input).control(*block.controls)
        self.sinks = (Wire("results", "m_axis", 1).deal(output).place("tuser", 1, overflow.name),)

    def modules(self) -> dict[str, str]:
        plan, name = self.block.plan, self.block.name
        modules = ["line", "projector", "averager", "narrow"]
        modules += ["gain"] if plan.has_gain else []
        modules += ["filter"] if plan.whitening_codes else []
        files = {f"rtl/{name}_{module}.v": self.render(f"{module}.v") for module in modules}
        return {f"rtl/{name}.v": self.render("top.v")} | files | tracker_files(plan.tracker)

    @property
    def cycles(self) -> int:
        return timing.cycles_per_sample(self.block.plan)

    @property
    def latency(self) -> int:
        return self.cycles

    def context(self) -> dict[str, Any]:
        return _context(self.block.plan)


def _context(plan: DenoiserPlan) -> dict[str, Any]:
    return {
        "name": plan.design.name,
        "plan": plan,
        "order": len(plan.whitening_codes),
        "lane": lane_bits(plan.sample.bits),
        "lane_bits": lane_bits,
        "resized": resized,
        "S": plan.sample.bits,
        "B": plan.tracker.basis.bits,
        "F": plan.tracker.factor.bits,
        "W": plan.weight_bits,
        "COUNT": plan.taps.bit_length(),
        "MEAN": plan.sum_bits - plan.tracker.basis.fraction + MEAN_BITS,
        "MEAN_BITS": MEAN_BITS,
        "RATIO_BITS": RATIO_BITS,
        "GAIN_FRACTION": GAIN_FRACTION,
        "gain_clocks": timing.GAIN_CLOCKS,
        "averager_clocks": timing.AVERAGER_CLOCKS,
        "filter_clocks": timing.filter_clocks(plan),
        "cycles": timing.cycles_per_sample(plan),
    }
