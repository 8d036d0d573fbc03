"""What Verilog costs on an FPGA: measured by Yosys and nextpnr, or estimated without them."""

from rotarray_hdl.blocks.tracker.estimate import Estimate, estimate
from rotarray_hdl.synthesis.runs import Synthesis, count_latches, gate_netlist, synthesise
from rotarray_hdl.synthesis.targets import TARGETS

__all__ = [
    "TARGETS",
    "Estimate",
    "Synthesis",
    "count_latches",
    "estimate",
    "gate_netlist",
    "synthesise",
]
