"""Running Verilog under Verilator and Icarus. Sources are texts keyed by relative path.

A bench is a cocotb module `tb/test_*.py` that sets `TOPLEVEL` and, if it likes, `PARAMETERS`, both
as literals. Whole recordings go through a `StreamSimulation`.
"""

from rotarray_hdl.simulators.benches import run_bench_files
from rotarray_hdl.simulators.plain_bench import run_plain_bench
from rotarray_hdl.simulators.sources import SIMULATORS, read_sources
from rotarray_hdl.simulators.streams import StreamSimulation
from rotarray_hdl.simulators.verilator import lint

__all__ = [
    "SIMULATORS",
    "StreamSimulation",
    "lint",
    "read_sources",
    "run_bench_files",
    "run_plain_bench",
]
