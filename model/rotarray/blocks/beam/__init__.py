"""The beam of least output power: weights from a Cholesky factor, and their filter."""
