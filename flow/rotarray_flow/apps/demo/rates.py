"""The sample rates that a design's C and Verilog keep up with."""

from typing import NamedTuple

from rotarray.block.contract import Block
from rotarray.errors import MissingToolError
from rotarray_firmware.cost import processor_cost
from rotarray_flow.jobs.cost import USUAL_CLOCK_MHZ, figures
from rotarray_hdl.side import verilog_side


class Rate(NamedTuple):
    where: str
    snapshots_per_second: float | None
    method: str

    def __str__(self) -> str:
        rate = self.snapshots_per_second
        return f"{rate:,.0f} samples/s a channel; {self.method}" if rate else self.method


def processor_rate(block: Block) -> Rate:
    where = f"C on a Cortex-M4 at {USUAL_CLOCK_MHZ:g} MHz"
    try:
        rate = figures(processor_cost(block, "cortex-m4"))["snapshots_per_second"]
    except MissingToolError as error:
        return Rate(where, None, f"not counted: {error}")
    assert isinstance(rate, float)
    return Rate(where, rate, "from instructions in an emulator, at one a cycle")


def verilog_rate(block: Block) -> Rate:
    cycles = verilog_side(block).cycles
    method = f"{cycles:.3g} clocks each, on the worst data"
    return Rate(f"Verilog at {USUAL_CLOCK_MHZ:g} MHz", 1e6 * USUAL_CLOCK_MHZ / cycles, method)
