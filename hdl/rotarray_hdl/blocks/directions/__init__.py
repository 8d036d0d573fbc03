"""The Verilog of the search."""
