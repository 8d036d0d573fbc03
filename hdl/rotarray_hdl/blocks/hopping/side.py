"""A hopping window's Verilog side."""

from dataclasses import replace
from typing import Any

from rotarray.block.derived import Derived
from rotarray.block.streams import Stream
from rotarray.blocks.hopping.block import HoppingBlock, shift_of
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.beam.sources import beam_files
from rotarray_hdl.blocks.cholesky.sources import cholesky_files
from rotarray_hdl.blocks.covariance.sources import covariance_files
from rotarray_hdl.blocks.hopping.multipliers import dsps_by_stage
from rotarray_hdl.blocks.hopping.timing import Timing
from rotarray_hdl.blocks.smoothing.sources import smoothing_files
from rotarray_hdl.side import VerilogSide, verilog_side
from rotarray_hdl.text import hexadecimal
from rotarray_hdl.verilog import span
from rotarray_hdl.wire import SAVE, Wire

NOMINAL_MHZ = 100


class Side(VerilogSide):
    block: HoppingBlock

    def __init__(self, block: HoppingBlock) -> None:
        super().__init__(block)
        self.array, self.timing = verilog_side(block.array), Timing(block.plan)
        self.source = Wire("samples", "s_axis", block.plan.covariance.beats).deal(block.input)
        self.source.place("tuser", 1, SAVE)
        for control in block.controls:
            self.source.control(control)
        self.sinks = tuple(map(_with_shift, self.array.sinks, block.outputs))
        if block.plan.beam:
            self.sinks += (Wire("beams", "m_axis_beam", 1).deal(*block.outputs[-1].fields),)

    def modules(self) -> dict[str, str]:
        name, plan = self.block.name, self.block.plan
        lanes, hop = plan.covariance.lanes, plan.covariance.hop
        return {
            f"rtl/{name}.v": self.render("top.v"),
            f"rtl/{name}_feeder.v": self.render("feeder.v"),
            **covariance_files(f"{name}_covariance", plan.covariance),
            **(smoothing_files(name, plan.smoothing) if plan.smoothing else {}),
            **cholesky_files(f"{name}_cholesky", plan.cholesky),
            **(beam_files(name, plan.beam, lanes, hop) if plan.beam else {}),
            **self.array.modules(),
        }

    @property
    def cycles(self) -> float:
        return self.timing.cycles_per_snapshot

    @property
    def latency(self) -> int:
        return self.timing.latency

    @property
    def read_out(self) -> int:
        return self.timing.read_out

    def cycles_with_states(self, inputs: int) -> float:
        return self.cycles

    def context(self) -> dict[str, Any]:
        return {
            "timing": self.timing,
            "lane_bits": lane_bits,
            "span": span,
            "hexadecimal": hexadecimal,
            "shift_of": shift_of,
            "rates": self._rates(),
            "array_ports": self.array.source.ports,
        }

    def explain(self) -> list[Derived]:
        dsps = dsps_by_stage(self.block.plan, self.block.design.hdl.family)
        shares = ", ".join(f"{stage} {count}" for stage, count in dsps.items())
        return [*self._rates(), Derived("DSPs beside the array", str(sum(dsps.values())), shares)]

    def _rates(self) -> list[Derived]:
        covariance, timing = self.block.plan.covariance, self.timing
        clocks = f"{self.cycles:.4g} clock{'s' * (self.cycles != 1)} a snapshot"
        if covariance.hop < timing.shortest_hop:
            clocks += f", as the solve sets the pace; {covariance.beats} with a longer hop"
        return [
            Derived(
                "shortest hop",
                f"{timing.shortest_hop}",
                f"for a Verilog input that never stalls; a solve takes {timing.period} clocks",
            ),
            Derived(
                "highest rate",
                f"{NOMINAL_MHZ / self.cycles:.4g} M snapshots/s",
                f"at {NOMINAL_MHZ} MHz: {clocks}",
            ),
        ]


def _with_shift(wire: Wire, stream: Stream) -> Wire:
    wire = replace(wire, lanes=list(wire.lanes))
    shift = shift_of(stream)
    return wire.place("tuser", shift.format.bits, shift.name) if shift else wire
