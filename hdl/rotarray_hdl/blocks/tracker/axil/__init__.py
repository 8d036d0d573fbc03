"""The AXI4-Lite register block around a tracker: Verilog, C header, table and bench."""

from rotarray_hdl.blocks.tracker.axil.sources import (
    register_bench_files,
    register_files,
    register_section,
)

__all__ = ["register_bench_files", "register_files", "register_section"]
