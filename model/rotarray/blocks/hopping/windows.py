"""Each hopping window's Gram matrix, straight from its snapshots. It shares no code with the
covariance, which it is there to judge."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.design import Design


class HoppingGrams:
    """Follows a recording block by block."""

    def __init__(self, design: Design) -> None:
        window = design.window
        self._bands, self._hop = design.bands, window.hop or window.length
        self._span = (window.length - 1) * design.bands
        dtype = np.complex128 if design.complex else np.float64
        self._history: NDArray[Any] = np.zeros((self._span, design.channels), dtype)
        self._snapshots = 0
        self.results = 0

    def push(self, snapshots: NDArray[Any]) -> NDArray[Any]:
        """[result, row, column] for the windows that end in these snapshots."""
        rows = np.concatenate([self._history, snapshots])
        numbers = (self._snapshots + np.arange(len(snapshots))) // self._bands
        ends = np.flatnonzero((numbers + 1) % self._hop == 0)
        grams = np.empty((len(ends), rows.shape[1], rows.shape[1]), rows.dtype)
        for gram, end in zip(grams, ends, strict=True):
            window = rows[end : end + self._span + 1 : self._bands]
            np.matmul(window.T, window.conj(), out=gram)
        self._history = rows[len(snapshots) :].copy()
        self._snapshots += len(snapshots)
        self.results += len(ends)
        return grams
