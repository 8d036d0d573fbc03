"""What every design gets around its Verilog: two benches, a file list, a core and constraints."""

from rotarray_hdl.integration.benches import bench_files
from rotarray_hdl.integration.sources import integration_files, integration_section

__all__ = ["bench_files", "integration_files", "integration_section"]
