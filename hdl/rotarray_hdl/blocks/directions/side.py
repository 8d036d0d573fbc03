"""The Verilog side of a core with a search behind it."""

import math
from dataclasses import replace
from typing import Any

from rotarray.block.derived import Derived
from rotarray.blocks.directions.block import DirectionsBlock
from rotarray_hdl.blocks.directions.layout import Layout
from rotarray_hdl.blocks.directions.registers import register_files, register_section
from rotarray_hdl.blocks.directions.sources import finder_files
from rotarray_hdl.side import VerilogSide, verilog_side
from rotarray_hdl.wire import Wire


class Side(VerilogSide):
    block: DirectionsBlock

    def __init__(self, block: DirectionsBlock) -> None:
        super().__init__(block)
        self.core = core = verilog_side(block.core_named(f"{block.name}_core"))
        self.layout = Layout(block.search)
        self.source = replace(core.source, lanes=list(core.source.lanes))
        if block.search.has_live_gains:
            self.source.control(block.control("gains"))
        bearings = Wire("bearings", "m_axis_bearings", 1).deal(*block.bearings.fields)
        self.sinks = (*core.sinks, bearings)

    def modules(self) -> dict[str, str]:
        return self.modules_under(self.block.name)

    def modules_under(self, top: str) -> dict[str, str]:
        return finder_files(self.block, self.core, self.source, self.sinks, top)

    @property
    def cycles(self) -> float:
        """The core and the search work side by side, but for the hand-over of the basis."""
        inputs = self.block.bearings.every
        searching = (self.core.read_out + self.layout.clocks) / inputs
        return max(self.core.cycles_with_states(inputs), searching)

    @property
    def latency(self) -> int:
        """To the bearings."""
        return self.core.latency + self.core.read_out + self.layout.clocks

    @property
    def patience(self) -> int:
        return self.core.patience + 2 * self.latency

    def context(self) -> dict[str, Any]:
        return {"search": self.block.search, "core": self.core.block.name}

    def readme(self) -> str:
        core = self.core.module_readme()
        registers = register_section(self) if self.block.controls else ""
        return f"{super().readme()}{registers}\n{core.replace('## The Verilog', '### The core', 1)}"

    def extras(self) -> dict[str, str]:
        return register_files(self) if self.block.controls else {}

    def explain(self) -> list[Derived]:
        layout, rows = self.layout, self.core.explain()
        reason = f"at most, at {layout.lanes} channels a clock; bearings within {self.latency}"
        own = [Derived("search time", f"{layout.clocks} clocks", reason)]
        snapshots = math.ceil((self.core.read_out + layout.clocks) / self.source.beats)
        reason = "between searches, or the input may stall, however quick the core is"
        own.append(Derived("search interval", f"{snapshots} snapshots or more", reason))
        if self.cycles > self.core.cycles_with_states(self.block.bearings.every):
            rows = [row for row in rows if row.name != "highest rate"]
            reason = "the search sets the pace: raise directions.every or directions.step"
            own.append(Derived("highest rate", f"{self.cycles:.4g} clocks a snapshot", reason))
        return rows + own
