"""The denoiser's Verilog side."""

import math
from typing import Any

from rotarray.block.contract import Block
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.denoiser import timing
from rotarray_hdl.blocks.denoiser.constants import denoiser_constants
from rotarray_hdl.blocks.denoiser.tables import band_tables, coefficient_rows
from rotarray_hdl.blocks.tracker.sources import tracker_files
from rotarray_hdl.constants import render_module
from rotarray_hdl.side import VerilogSide
from rotarray_hdl.wire import Wire


class Side(VerilogSide):
    bench_name = "denoiser"

    def __init__(self, block: Block) -> None:
        super().__init__(block)
        output, overflow = block.outputs[0].fields
        self.source = Wire("samples", "s_axis", 1).deal(block.input)
        for control in block.controls:
            self.source.control(control)
        self.sinks = (Wire("results", "m_axis", 1).deal(output).place("tuser", 1, overflow.name),)

    def modules(self) -> dict[str, str]:
        plan, name = self.block.plan, self.block.name
        modules = ["estimator", "line", "projector", "averager", "narrow"]
        modules += ["gain"] if plan.has_gain else []
        modules += ["floor"] if plan.floor_code else []
        modules += ["filter"] if plan.whitening_codes else []
        modules += ["bands", "analyser", "synthesiser", "follower"] if plan.bands else []
        files = {f"rtl/{name}.v": self._module("top")}
        files |= {f"rtl/{name}_{module}.v": self._module(module) for module in modules}
        for table in band_tables(plan.bands) if plan.bands else []:
            files[f"rtl/{name}_{table.name}.v"] = self.render("table.v", table=table)
        return files | tracker_files(plan.tracker)

    def _module(self, template: str) -> str:
        plan = self.block.plan
        return render_module(
            __package__,
            f"{template}.v.j2",
            denoiser_constants(plan),
            name=self.block.name,
            plan=plan,
            side=self,
            sample_lane_bits=lane_bits(plan.sample.bits),
            coefficients=coefficient_rows(plan),
        )

    @property
    def cycles(self) -> int:
        return timing.cycles_per_sample(self.block.plan)

    @property
    def latency(self) -> int:
        return self.cycles

    def context(self) -> dict[str, Any]:
        rate = self.block.design.usual_rate
        return {"rate": rate, "megahertz": math.ceil(self.cycles * rate / 1e5) / 10}
