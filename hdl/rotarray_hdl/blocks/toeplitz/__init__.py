"""The Toeplitz array in Verilog: its sources, its bench, its timing, and running it."""

from rotarray_hdl.blocks.toeplitz.benches import hdl_files, run_benches
from rotarray_hdl.blocks.toeplitz.engine import ToeplitzRtlEngine
from rotarray_hdl.blocks.toeplitz.sources import readme_section, rtl_files
from rotarray_hdl.blocks.toeplitz.timing import cycles_per_matrix, latency

__all__ = [
    "ToeplitzRtlEngine",
    "cycles_per_matrix",
    "hdl_files",
    "latency",
    "readme_section",
    "rtl_files",
    "run_benches",
]
