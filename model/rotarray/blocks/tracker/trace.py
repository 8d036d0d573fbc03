"""What an engine gives back."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Trace:
    """T results, one a snapshot or a hop, with the state after K of them.

    Fixed-point values are exact, so two engines agree bit for bit when their arrays are equal.
    """

    rank: NDArray[np.int16]
    """(T,)"""
    overflow: NDArray[np.bool_]
    """(T,) Whether that result's input, or any value computed for it, was clipped."""
    at: NDArray[np.int64]
    """(K,) The results after which the state was saved, counted from the engine's first."""
    basis: NDArray[Any]
    """(K, m, m) Unitary; the first `rank` columns span the signal subspace."""
    factor: NDArray[Any]
    """(K, m, m) Upper triangular, or for an SVD nearly diagonal; in the recording's units."""
    output: NDArray[Any] | None = None
    """(T, m) The projection or the residual, in the recording's units, if the design asks."""
    angles: NDArray[np.float64] | None = None
    """(searches, max_sources) With `[directions]`: degrees, ascending, filled up with NaN."""
    fit: NDArray[np.float64] | None = None
    """The share of each of those directions' responses that lies in the signal subspace."""
    values: NDArray[np.float64] | None = None
    """(K, m) An SVD's singular values, descending; `basis` has its columns in that order."""
    spectra: NDArray[np.float64] | None = None
    """(T, m) The same for every result."""
    crowded: NDArray[np.bool_] | None = None
    """(T,) Whether an SVD's automatic count found no noise: sources may fill every channel."""
    beam: NDArray[Any] | None = None
    """With `[beam]`: a sample for each snapshot, in the recording's units."""

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The arrays by name, as `rotarray track` stores them."""
        named = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: array for name, array in named.items() if array is not None}

    @staticmethod
    def join(traces: Sequence["Trace"]) -> "Trace":
        """Consecutive traces of one engine as one."""
        parts = [trace.arrays() for trace in traces]
        return Trace(**{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
