"""Whole applications: directions, noise reduction, deconvolution and the demo."""
