"""The arithmetic units that an array instantiates, bit-exact with `rotarray.fixed`.

Every unit takes new operands each clock, has a fixed latency, and has no reset or enable.
"""

from rotarray_hdl.units.benches import unit_bench_files
from rotarray_hdl.units.sources import fifo_files, inverse_root_files, unit_file, unit_files
from rotarray_hdl.units.timing import Latencies, inverse_root_latency, latencies, rotation_bits

__all__ = [
    "Latencies",
    "fifo_files",
    "inverse_root_files",
    "inverse_root_latency",
    "latencies",
    "rotation_bits",
    "unit_bench_files",
    "unit_file",
    "unit_files",
]
