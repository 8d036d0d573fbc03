"""Decompositions that follow a stream of rows."""
