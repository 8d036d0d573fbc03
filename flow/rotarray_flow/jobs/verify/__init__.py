"""Checking a design's C and Verilog against its model."""
