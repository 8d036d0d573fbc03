"""A hopping window: covariance, Cholesky factor, and the rotation array once a hop."""
