"""Talkers: the bands vote for their directions, and the tally's peaks are the answer."""
