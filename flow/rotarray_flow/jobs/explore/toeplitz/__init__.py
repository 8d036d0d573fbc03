"""What a study measures on a Toeplitz array."""
