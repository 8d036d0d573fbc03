"""The streaming denoiser in C, around the tracker's."""
