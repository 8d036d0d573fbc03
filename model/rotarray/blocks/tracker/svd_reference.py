"""Judging a trace against the SVD of each window, which shares no code with the trackers.

`gram_check.GramWitness` holds the basis and the factor to a predicted rounding error.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotarray.blocks.hopping.windows import HoppingGrams
from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray.linalg.source_count import count_rows

CLEAR_DB = 1.0
"""A snapshot is clear when no singular value lies this near the threshold."""

_COUNT_MARGIN = 0.25
_BLOCK_WORDS = 1 << 21


class Agreement(NamedTuple):
    """How often a tracker's rank is the SVD's."""

    clear: float
    """The share of the clear snapshots; NaN if there are none."""
    all: float


@dataclass(frozen=True, eq=False)
class Reference:
    """The SVD of the window at each of T snapshots. With coloured noise, of the whitened window."""

    singular_values: NDArray[np.float64]
    """(T, m), descending, in the threshold's units."""
    vectors: NDArray[Any]
    """(K, m, m) at the snapshots where a trace saves its state; the first r columns span the
    principal subspace of rank r, in the coordinates of the tracker's basis."""
    threshold: float
    sources: int | list[float] | None = None
    """In place of the threshold: a fixed count, or the ratios of the automatic one."""

    @property
    def rank(self) -> NDArray[np.intp]:
        if self.sources is not None:
            return self._count(1.0)
        return np.asarray(np.count_nonzero(self.singular_values > self.threshold, axis=1))

    def clear(self, margin_db: float = CLEAR_DB) -> NDArray[np.bool_]:
        if self.sources is not None:
            # Noise alone comes within a decibel of the ratios, so their margin is narrower.
            scale = 10 ** (margin_db * _COUNT_MARGIN / 10)
            return np.asarray(self._count(scale) == self._count(1 / scale))
        ratio, values = 10 ** (margin_db / 20), self.singular_values
        near = (values > self.threshold / ratio) & (values < self.threshold * ratio)
        return np.asarray(~near.any(axis=1))

    def agreement(self, rank: ArrayLike, margin_db: float = CLEAR_DB) -> Agreement:
        same, clear = np.equal(rank, self.rank), self.clear(margin_db)
        share = float(same[clear].mean()) if clear.any() else float("nan")
        return Agreement(share, float(same.mean()))

    def _count(self, scale: float) -> NDArray[np.intp]:
        if isinstance(self.sources, list):
            return count_rows(self.singular_values, scale * np.array(self.sources))[0]
        return np.full(len(self.singular_values), self.sources, np.intp)


class Oracle:
    """Follows a recording block by block, as an engine does, and gives each window's SVD.

    It comes from LAPACK's eigensolver on the window's Gram matrix, which resolves singular values
    down to about 140 dB below the largest.
    """

    def __init__(self, design: Design) -> None:
        self.design = design
        self.threshold = design.threshold
        self.snapshots = 0
        plan = Plan(design)
        self._sources = plan.jacobi.ratios if design.sources == "auto" else design.sources
        self._whitener = np.linalg.inv(plan.noise_shape)
        self._colour = plan.noise_shape if plan.is_coloured else None
        self._dtype = np.complex128 if design.complex else np.float64
        self._windows: HoppingGrams | _EachSnapshot
        if design.window.kind == "hopping":
            self._windows = HoppingGrams(design)
        else:
            self._windows = _EachSnapshot(design, self._dtype)

    def push(self, snapshots: ArrayLike, every: int | None = None) -> Reference:
        """The reference for the trace that `Engine.push` gives with the same arguments."""
        channels, bands = self.design.channels, self.design.bands
        samples = np.asarray(snapshots, self._dtype) @ self._whitener.T
        powers: list[NDArray[Any]] = [np.zeros((0, channels))]
        vectors: list[NDArray[Any]] = [np.zeros((0, channels, channels))]
        size = max(_BLOCK_WORDS // channels**2, bands)
        for first in range(0, len(samples), size):
            block, results = samples[first : first + size], self._windows.results
            grams = self._windows.push(block)
            powers.append(np.linalg.eigvalsh(grams))
            if every:
                saved = grams[(-results - 1) % every :: every]
                vectors.append(np.linalg.eigh(saved).eigenvectors[..., ::-1])
            self.snapshots += len(block)
        spans = np.concatenate(vectors)
        if self._colour is not None:
            spans = np.linalg.qr(self._colour @ spans).Q
        values = np.sqrt(np.maximum(np.concatenate(powers)[:, ::-1], 0.0))
        return Reference(values, spans, self.threshold, self._sources)


def subspace_errors(basis: NDArray[Any], vectors: NDArray[Any], rank: ArrayLike) -> NDArray[Any]:
    """The sine of the largest angle between the first `rank` columns of each pair of matrices."""
    is_signal = np.arange(basis.shape[-1]) < np.asarray(rank)[:, None]
    coupling = vectors.conj().swapaxes(1, 2) @ basis
    leak = coupling * (~is_signal[:, :, None] & is_signal[:, None, :])
    return np.asarray(np.linalg.svd(leak, compute_uv=False)[:, 0])


def orthogonality_errors(basis: NDArray[Any]) -> NDArray[Any]:
    """‖QᴴQ − I‖₂ of each matrix."""
    excess = basis.conj().swapaxes(1, 2) @ basis - np.eye(basis.shape[-1])
    return np.asarray(np.abs(np.linalg.eigvalsh(excess)).max(axis=1))


def _outer(rows: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(rows[:, :, None] * rows[:, None, :].conj())


class _EachSnapshot:
    """The Gram matrix of a sliding or an exponential window after each snapshot."""

    def __init__(self, design: Design, dtype: type) -> None:
        kind = _Sliding if design.window.kind == "sliding" else _Exponential
        sizes = (design.window.length, design.channels)
        self._bands = [kind(*sizes, dtype) for _ in range(design.bands)]
        self.results = 0

    def push(self, block: NDArray[Any]) -> NDArray[Any]:
        bands, channels = len(self._bands), block.shape[1]
        grams = np.empty((len(block), channels, channels), block.dtype)
        for row in range(min(bands, len(block))):
            grams[row::bands] = self._bands[(self.results + row) % bands].grams(block[row::bands])
        self.results += len(block)
        return grams


class _Sliding:
    def __init__(self, length: int, channels: int, dtype: type) -> None:
        self._window: NDArray[Any] = np.zeros((length, channels), dtype)

    def grams(self, rows: NDArray[Any]) -> NDArray[Any]:
        history = np.concatenate([self._window, rows])
        changes = _outer(rows) - _outer(history[: len(rows)])
        changes[0] += self._window.T @ self._window.conj()
        self._window = history[len(rows) :]
        return np.cumsum(changes, axis=0)


class _Exponential:
    def __init__(self, length: int, channels: int, dtype: type) -> None:
        self._retained = 1 - 1 / length
        self._gram: NDArray[Any] = np.zeros((channels, channels), dtype)

    def grams(self, rows: NDArray[Any]) -> NDArray[Any]:
        grams, last = _outer(rows), self._gram
        for gram in grams:
            gram += self._retained * last
            last = gram
        self._gram = last.copy()
        return grams
