"""The Toeplitz array in C."""
