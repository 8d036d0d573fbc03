"""The Toeplitz array's study."""

from rotarray_flow.jobs.explore.toeplitz.job import explore

__all__ = ["explore"]
