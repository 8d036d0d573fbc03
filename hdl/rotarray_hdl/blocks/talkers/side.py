"""The talker finder's Verilog side."""

import math

from rotarray.blocks.talkers.block import TalkersBlock
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.directions import side as directions
from rotarray_hdl.blocks.directions.sources import module
from rotarray_hdl.blocks.stft.sources import frame_clocks, stft_files
from rotarray_hdl.blocks.voting.sources import closing_clocks, voting_files
from rotarray_hdl.side import VerilogSide
from rotarray_hdl.text import connections, declared_ports, hexadecimal
from rotarray_hdl.verilog import joined, resized
from rotarray_hdl.wire import Wire


class Side(VerilogSide):
    block: TalkersBlock

    def __init__(self, block: TalkersBlock) -> None:
        super().__init__(block)
        results, bearings = block.outputs
        self.finder = directions.Side(block.finder)
        self.source = Wire("samples", "s_axis", block.stft.channels).deal(block.input)
        self.sinks = (
            Wire(results.name, "m_axis", 1).deal(*results.fields),
            Wire(bearings.name, "m_axis_bearings", 1).deal(*bearings.fields),
        )

    def modules(self) -> dict[str, str]:
        block, name = self.block, self.block.name
        return {
            f"rtl/{name}.v": self._top(),
            **stft_files(block.stft, name),
            **self.finder.modules_under(f"{name}_finder"),
            **voting_files(block.plan, name),
        }

    @property
    def cycles(self) -> float:
        """The transform waits while the bands take its bins."""
        stft, plan = self.block.stft, self.block.plan
        frame = frame_clocks(stft) + plan.bands * self.finder.cycles
        return frame / stft.hop + closing_clocks(plan) / self.block.settling

    @property
    def latency(self) -> int:
        plan, finder = self.block.plan, self.finder
        bands = math.ceil(plan.bands * plan.frames_per_round * finder.cycles) + finder.latency
        return frame_clocks(self.block.stft) + bands + closing_clocks(plan)

    def _top(self) -> str:
        block, finder = self.block, self.finder
        results, *others, _ = finder.sinks
        bits = block.stft.bin.bits
        signals = {
            "s_axis_tdata": "padded_bin",
            "s_axis_tvalid": "bin_valid",
            "s_axis_tready": "bin_ready",
            "s_axis_tuser": "1'b0",
            "m_axis_tdata": "result",
            "m_axis_bearings_tdata": "ballots",
            "m_axis_bearings_tvalid": "ballots_valid",
            "m_axis_bearings_tready": "ballots_ready",
        }
        for control in finder.block.controls:
            codes = control.held(control.default).ravel()
            signals[control.name] = hexadecimal(codes, control.format.bits)
        spare = {"result": results.ports["m_axis_tdata"]}
        unused = {port: width for port, width in results.ports.items() if port not in signals}
        for wire in others:
            unused |= wire.ports | {f"{wire.prefix}_tvalid": 1}
            signals[f"{wire.prefix}_tready"] = "1'b1"
        for port, width in unused.items():
            signals[port] = f"unused_{port.removeprefix('m_axis_')}"
            spare[signals[port]] = width
        lanes = {lane.field: f"result[{lane.offset} +: {lane.bits}]" for lane in results.lanes}
        return module(
            __package__,
            "talkers",
            name=block.name,
            block=block,
            plan=block.plan,
            ports=declared_ports(self.source, self.sinks),
            finder_connections=connections((finder.source, *finder.sinks), signals),
            spare=spare,
            bin_lane=lane_bits(bits),
            padded_bin=resized("bin", 2, bits, bits, lane_bits(bits)),
            result=joined(lanes["overflow"], lanes["rank"]),
        )
