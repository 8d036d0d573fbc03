"""The top module's streams."""

from rotarray.block.contract import Block
from rotarray.blocks.tracker.block import TrackerBlock
from rotarray.blocks.tracker.plan import Plan
from rotarray_hdl.wire import SAVE, Wire

_PREFIXES = {"results": "m_axis", "states": "m_axis_state", "outputs": "m_axis_output"}


def source(block: Block) -> Wire:
    """A sample a beat."""
    wire = Wire("samples", "s_axis", block.plan.channels).deal(block.input).place("tuser", 1, SAVE)
    for control in block.controls:
        wire.control(control)
    return wire


def sinks(block: Block) -> tuple[Wire, ...]:
    """A result is one beat; a vector or a matrix has a number a beat, and tlast."""
    wires = []
    for stream in block.outputs:
        first = stream.fields[0]
        wire = Wire(stream.name, _PREFIXES[stream.name], first.size // (first.parts or 1))
        wire.deal(*stream.fields)
        wires.append(wire.with_tlast() if first.shape else wire)
    return tuple(wires)


def input_ports(plan: Plan) -> dict[str, int]:
    """The width of each port that goes with an input beat."""
    return source(TrackerBlock(plan.design)).ports


def output_streams(plan: Plan) -> dict[str, dict[str, int]]:
    """The width of each output stream's signals, but for tvalid and tready."""
    wires = sorted(sinks(TrackerBlock(plan.design)), key=lambda wire: wire.prefix)
    return {
        wire.prefix: {port.rpartition("_")[2]: bits for port, bits in wire.ports.items()}
        for wire in wires
    }
