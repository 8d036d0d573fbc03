"""The Verilog of the STFT."""
