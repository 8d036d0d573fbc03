"""What the C and Verilog back ends share."""
