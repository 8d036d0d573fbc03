"""A tracker study's design file and report."""
