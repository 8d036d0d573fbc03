"""The rotation array that tracks a subspace."""
