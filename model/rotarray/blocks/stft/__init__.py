"""The short-time Fourier transform that turns sound into narrow bands."""
