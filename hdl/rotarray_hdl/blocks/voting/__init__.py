"""The Verilog of the tally."""
