"""Restore a blurred, noisy signal, and generate C that does the same on a board.

Run: python examples/deconvolution.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import scipy.linalg

from rotarray_flow import deconvolve

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "build/deconvolution")

# Two peaks that a Gaussian blur merges into one.
at = np.arange(120)
original = np.exp(-(((at - 57) / 2.0) ** 2)) + np.exp(-(((at - 62) / 2.0) ** 2))
first_row = np.exp(-(at**2) / 8) / np.sqrt(8 * np.pi) * (at < 8)
matrix = scipy.linalg.toeplitz(first_row)
blurred = matrix @ original + 1e-4 * np.random.default_rng(0).standard_normal(len(at))

result = deconvolve(first_row, blurred, tolerance=1e-3, firmware=folder)
print(f"rank {result.decomposition.rank} of {len(at)}")
for label, estimate in {
    "blurred": blurred,
    "plain inverse": np.linalg.solve(matrix, blurred),
    "truncated VSV": result.restored,
}.items():
    print(f"{label}: error {np.linalg.norm(estimate - original) / np.linalg.norm(original):.3f}")

print(f"C for the board is in {folder}")
