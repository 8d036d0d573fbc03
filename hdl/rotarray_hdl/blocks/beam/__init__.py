"""The beam of least output power, in Verilog."""
