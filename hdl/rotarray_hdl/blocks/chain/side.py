"""A chain's Verilog side: the core's ports, with the stage in front of its input."""

from typing import Any

from rotarray.block.derived import Derived
from rotarray.blocks.chain.block import Chain
from rotarray_hdl.integration.golden import Golden
from rotarray_hdl.side import VerilogSide, verilog_side
from rotarray_hdl.verilog import span
from rotarray_hdl.wire import Wire

_DATA = "s_axis_tdata"


class StageSide(VerilogSide):
    """A stage's module carries `sideband_bits` in tuser beside each beat, so that the core's
    controls and requests stay with their samples."""

    sideband_bits = 0

    def fit(self, beats: int, sideband_bits: int) -> None:
        """Take and give each item in so many beats."""
        self.sideband_bits = sideband_bits
        self.source = Wire("samples", "s_axis", beats).deal(self.block.input)
        self.sinks = (Wire("results", "m_axis", beats).deal(*self.block.outputs[0].fields),)


class Side(VerilogSide):
    def __init__(self, block: Chain) -> None:
        super().__init__(block)
        stage, core = verilog_side(block.stage), verilog_side(block.core)
        assert isinstance(stage, StageSide)
        self.stage, self.core, core.outer = stage, core, self
        self._sideband = {port: bits for port, bits in core.source.ports.items() if port != _DATA}
        stage.fit(core.source.beats, sum(self._sideband.values()) or 1)
        lanes = stage.source.lanes + [lane for lane in core.source.lanes if lane.port != _DATA]
        self.source, self.sinks = Wire("samples", "s_axis", core.source.beats, lanes), core.sinks
        self.bench_name, self.bench_cycles = core.bench_name, core.bench_cycles

    def modules(self) -> dict[str, str]:
        top = {f"rtl/{self.block.name}.v": self.render("top.v")}
        return top | self.stage.modules() | self.core.modules()

    @property
    def cycles(self) -> float:
        return max(self.stage.cycles, self.core.cycles)

    @property
    def latency(self) -> int:
        return self.stage.latency + self.core.latency

    @property
    def read_out(self) -> int:
        return self.core.read_out

    def cycles_with_states(self, inputs: int) -> float:
        return max(self.stage.cycles, self.core.cycles_with_states(inputs))

    def render(self, template: str, /, **more: object) -> str:
        if template == "readme.md":
            return self.core.render(template, **{"name": self.block.name, **more})
        return super().render(template, **more)

    def context(self) -> dict[str, Any]:
        return {"sideband": self._sideband, "span": span}

    def readme(self) -> str:
        return self.core.readme()

    def module_readme(self) -> str:
        return self.core.module_readme()

    def extras(self) -> dict[str, str]:
        return self.core.extras()

    def further_checks(self, run: Golden) -> tuple[str, Any]:
        return self.core.further_checks(run)

    def explain(self) -> list[Derived]:
        return self.core.explain()
