"""Any design's C and Verilog, running."""

from rotarray.blocks.table import block_for
from rotarray_firmware.runner import CRunner
from rotarray_hdl import hdl_files
from rotarray_hdl.runner import RtlRunner
from rotarray_hdl.side import verilog_side
from rotarray_hdl.simulators import run_bench_files


def c_engine(design, *arguments, **options):
    block = block_for(design)
    return block.engine(CRunner(block, *arguments, **options))


def rtl_engine(design, *arguments, **options):
    block = block_for(design)
    return block.engine(RtlRunner(block, *arguments, **options))


def rtl_files(design):
    return verilog_side(block_for(design)).modules()


def run_benches(design, simulator, edits=None):
    return run_bench_files(hdl_files(design) | (edits or {}), simulator)
