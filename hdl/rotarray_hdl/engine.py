"""A subspace design's generated Verilog as an engine."""

from pathlib import Path

from rotarray.block.streams import Array
from rotarray.blocks.table import block_for
from rotarray.blocks.tracker.engine import TrackerEngine
from rotarray.design import Design
from rotarray_hdl.runner import RtlRunner


class RtlEngine(TrackerEngine):
    """Runs a design's Verilog under `simulator`, "verilator" or "icarus"; see `RtlRunner`."""

    def __init__(
        self,
        design: Design,
        simulator: str = "verilator",
        folder: Path | None = None,
        *,
        stalls: bool = False,
    ) -> None:
        self._rtl = RtlRunner(block_for(design), simulator, folder, stalls=stalls)
        super().__init__(self._rtl)

    @property
    def result_cycles(self) -> Array:
        return self._rtl.result_cycles
