"""`open_engine`, by the name under which the Toeplitz array's was first published."""

from rotarray_flow.engines import open_engine

__all__ = ["open_engine"]
