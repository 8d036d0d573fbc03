"""The Cholesky factor of a covariance, in Verilog."""
