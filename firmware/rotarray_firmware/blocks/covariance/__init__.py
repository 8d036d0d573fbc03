"""The covariance of a hopping window, in C."""
