"""The Toeplitz array's Verilog side."""

from typing import Any

from rotarray.block.contract import Block
from rotarray.block.derived import Derived
from rotarray_hdl.blocks.toeplitz import ports, timing
from rotarray_hdl.blocks.toeplitz.modules import array_files
from rotarray_hdl.integration.golden import Golden
from rotarray_hdl.side import VerilogSide


class Side(VerilogSide):
    bench_name = "array"
    bench_cycles = 1500

    def __init__(self, block: Block) -> None:
        super().__init__(block)
        self.source, self.sinks = ports.source(block.plan), (ports.sink(block.plan),)

    def modules(self) -> dict[str, str]:
        return array_files(self.block.plan)

    @property
    def cycles(self) -> int:
        return timing.cycles_per_matrix(self.block.plan)

    @property
    def latency(self) -> int:
        return timing.latency(self.block.plan)

    def further_checks(self, run: Golden) -> tuple[str, Any]:
        return self.render("timing_check.py"), None

    def explain(self) -> list[Derived]:
        cells = self.block.plan.cells
        reason = f"for each matrix, on {cells} {'cell' if cells == 1 else 'cells'}"
        return [Derived("clocks", str(self.cycles), reason)]
