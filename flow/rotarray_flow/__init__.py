"""Whole jobs as Python functions, and the command line over them."""
