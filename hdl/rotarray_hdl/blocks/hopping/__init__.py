"""A hopping window, in Verilog."""
