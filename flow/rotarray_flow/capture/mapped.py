"""A recording seen through a filter, still read a piece at a time."""

from collections.abc import Callable

from rotarray.recordings import Recording
from rotarray.recordings.matrix import Matrix
from rotarray.support.arguments import Array


def mapped(recording: Recording, transform: Callable[[Array], Array], memory: int = 0) -> Recording:
    """`transform` keeps the shape, and forgets what lies more than `memory` samples back."""

    def read(rows: slice, columns: slice) -> Array:
        start = max(rows.start - memory, 0)
        return transform(recording.excerpt(start, rows.stop).read())[rows.start - start :, columns]

    shape = recording.samples, recording.channels
    matrix = Matrix(recording.name, *shape, recording.is_complex, read, recording.sample_rate)
    return Recording(matrix, range(recording.samples), recording.is_complex)
