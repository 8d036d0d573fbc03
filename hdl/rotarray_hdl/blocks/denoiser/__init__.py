"""The streaming denoiser in Verilog, around the tracker's array."""

from rotarray_hdl.blocks.denoiser.engine import RtlDenoiser
from rotarray_hdl.blocks.denoiser.sources import hdl_files, readme_section, rtl_files, run_benches
from rotarray_hdl.blocks.denoiser.timing import cycles_per_sample

__all__ = [
    "RtlDenoiser",
    "cycles_per_sample",
    "hdl_files",
    "readme_section",
    "rtl_files",
    "run_benches",
]
