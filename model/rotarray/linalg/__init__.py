"""Rank-revealing decompositions in floating point. The public names are exported by `rotarray`."""
