"""Fixed-point words and rotations, as every block computes them."""
