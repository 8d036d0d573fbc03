"""Subspace trackers and rank-revealing decompositions by rotations."""
