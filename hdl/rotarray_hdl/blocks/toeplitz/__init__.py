"""The Toeplitz array in Verilog."""
