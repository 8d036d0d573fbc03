"""The Verilog of spatial smoothing."""
