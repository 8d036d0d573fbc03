"""The streaming denoiser in Verilog, around the tracker's array."""
