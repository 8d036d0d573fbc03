"""Hermitian Toeplitz matrices by quadratic rotations, after Luk and Qiao."""

from rotarray.linalg.toeplitz.rdr import ToeplitzRDR, toeplitz_rdr
from rotarray.linalg.toeplitz.vsv import ToeplitzVSV, toeplitz_vsv

__all__ = ["ToeplitzRDR", "ToeplitzVSV", "toeplitz_rdr", "toeplitz_vsv"]
