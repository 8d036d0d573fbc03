"""The tracker's Verilog side."""

from functools import cached_property
from typing import Any

from rotarray.block.contract import Block
from rotarray_hdl.blocks.tracker import ports, timing
from rotarray_hdl.blocks.tracker.axil import register_bench_files, register_files, register_section
from rotarray_hdl.blocks.tracker.layout import Layout
from rotarray_hdl.blocks.tracker.sources import template_context, tracker_files
from rotarray_hdl.integration.golden import Golden
from rotarray_hdl.side import VerilogSide
from rotarray_hdl.units import unit_bench_files
from rotarray_hdl.units.benches import vector_table

_CELL_PAIRS = 4


class Side(VerilogSide):
    def __init__(self, block: Block) -> None:
        super().__init__(block)
        self.source, self.sinks = ports.source(block), ports.sinks(block)

    def modules(self) -> dict[str, str]:
        return tracker_files(self.block.plan)

    @cached_property
    def cycles(self) -> float:
        return timing.cycles_per_snapshot(self.block.plan)

    @cached_property
    def latency(self) -> int:
        return timing.latency(self.block.plan)

    @property
    def read_out(self) -> int:
        channels = self.block.plan.channels
        return int((2 * channels**2 + channels + 1) * Layout(self.block.plan).pipeline.fold)

    def context(self) -> dict[str, Any]:
        return template_context(Layout(self.block.plan))

    def readme(self) -> str:
        return f"{super().readme()}\n{register_section(self)}"

    def extras(self) -> dict[str, str]:
        from rotarray_hdl.blocks.tracker.cell_vectors import cell_vectors  # Loads Numba.

        plan = self.block.plan
        cell = {
            "tb/test_cell.py": self.render("test_cell.py"),
            "tb/cell_vectors.txt": vector_table(cell_vectors(Layout(plan), _CELL_PAIRS)),
        }
        return register_files(self) | register_bench_files(self) | unit_bench_files(plan) | cell

    def further_checks(self, run: Golden) -> tuple[str, Any]:
        from rotarray.blocks.tracker.accuracy import float_states

        states = float_states(self.block.plan, self.outer.block, run.rows, run.every)
        return self.render("float_check.py"), states
