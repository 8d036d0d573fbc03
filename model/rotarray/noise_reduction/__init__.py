"""Subspace noise reduction in floating point, after Hansen and Jensen's survey (2007)."""
