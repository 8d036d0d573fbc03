"""Directions on the device: a MUSIC search over a table of responses."""
