"""The subspace trackers in C: their sources, and an engine that runs them."""
