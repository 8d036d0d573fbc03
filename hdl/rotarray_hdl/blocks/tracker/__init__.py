"""The trackers' systolic array: its program, its timing, its Verilog and its engine."""
