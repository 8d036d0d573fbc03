"""The Verilog of each block."""
