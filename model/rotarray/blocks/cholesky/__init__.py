"""The loaded Cholesky factor of a covariance, with one shift a window."""
