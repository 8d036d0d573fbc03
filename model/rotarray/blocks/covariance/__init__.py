"""The exact covariance of a hopping window."""
