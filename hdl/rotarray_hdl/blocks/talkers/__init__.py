"""The Verilog of the talker finder."""
