"""Spatial smoothing of a covariance, which tells coherent echoes apart."""
