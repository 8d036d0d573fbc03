"""A hopping window, in C."""
