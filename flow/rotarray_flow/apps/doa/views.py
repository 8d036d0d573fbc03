"""Covariances of the parts of a recording in which a source may show: in time and in frequency."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rotarray.doa.waves import Subspace
from rotarray.support.arguments import Array
from rotarray.support.progress import Progress
from rotarray_flow.capture.events import CELL
from rotarray_flow.capture.flaws import Capture
from rotarray_flow.capture.moments import BLOCK
from rotarray_flow.capture.noise import NULL, count_above_noise, noise_power

MOST_STRETCHES = 1024
_MOST_ENTRIES = 1 << 19
_FEWEST_IN_CLUTTER = 4
_FADING, _WIDE_GAP = 4.0, 20.0
"""Ratios of one eigenvalue to the next."""
_DEVIATIONS = 3.0
_GROUPINGS = (2, 4, 8, 16, 64, 256)


@dataclass(frozen=True, eq=False)
class View:
    """A covariance of the live channels, each divided by its noise level."""

    values: Array
    """Descending."""
    vectors: Array
    snapshots: float
    """The independent ones."""
    count: int
    """Of the components above the noise."""
    share: float
    """Times a power here, the least that it can be in the recording."""
    clutter: float
    """The largest eigenvalue of a noise that is not white; else 0."""

    @cached_property
    def noise(self) -> float:
        return noise_power(self.values, self.count, self.snapshots)

    @cached_property
    def subspace(self) -> Subspace:
        values, vectors = self.values[: self.count], self.vectors[:, : self.count]
        return Subspace.above(self.noise, values, vectors, self.snapshots)


def views_of(covariances: Array, snapshots: Array, share: float = 1.0) -> list[View]:
    values, vectors = (part[..., ::-1] for part in np.linalg.eigh(covariances))
    views = []
    for index, above in enumerate(count_above_noise(values, snapshots).tolist()):
        count = _without_clutter(values[index], above)
        clutter = float(values[index, count]) if count < above else 0.0
        views.append(View(values[index], vectors[index], snapshots[index], count, share, clutter))
    return views


def _without_clutter(values: Array, count: int) -> int:
    """Many components that fade into the noise, far under the others, are a noise of their own."""
    levels = np.maximum(values, NULL * values[0])
    falls = levels[:-1] / np.maximum(levels[1:], np.finfo(float).tiny)
    if count <= _FEWEST_IN_CLUTTER or falls[count - 1] > _FADING:
        return count
    gaps = np.flatnonzero(falls[: count - _FEWEST_IN_CLUTTER] > _WIDE_GAP)
    return int(gaps[-1]) + 1 if len(gaps) else count


def _above_the_usual_noise(view: View) -> View:
    """In a few independent snapshots the noise is too uneven to be judged by itself alone."""
    reach = 1 + (np.sqrt(len(view.values)) + _DEVIATIONS) / np.sqrt(view.snapshots)
    return replace(view, count=min(view.count, int(np.sum(view.values > reach**2))))


class Timeline:
    """Sums of x·xᴴ over a bounded number of stretches, which also end where bursts do."""

    def __init__(self, capture: Capture, offset: Array, levels: Array, progress: Progress) -> None:
        recording, self._capture = capture.recording, capture
        self._live = live = np.flatnonzero(levels)
        self._scales = np.outer(levels[live], levels[live])
        most = min(MOST_STRETCHES, _MOST_ENTRIES // len(live) ** 2)
        step = max(CELL, -(-recording.samples // most))
        bursts = np.array(capture.events.bursts, np.intp).ravel()
        self.edges = np.unique([*range(0, recording.samples, step), *bursts, recording.samples])
        self.sums = np.zeros((len(self.edges) - 1, len(live), len(live)), np.complex128)
        for index, block in enumerate(recording.blocks(BLOCK)):
            start, samples = index * BLOCK, (block - offset)[:, live]
            first = np.searchsorted(self.edges, start, "right") - 1
            for stretch in range(first, np.searchsorted(self.edges, start + len(block))):
                part = samples[slice(*np.maximum(self.edges[stretch : stretch + 2] - start, 0))]
                self.sums[stretch] += part.T @ part.conj()
            progress("Looking for sources", start + len(block), recording.samples)
        self.sums /= self._scales
        self.independent = np.maximum(np.diff(self.edges) / capture.noise.oversampling, 1)

    def whole(self) -> View:
        return self._between(np.array([[0, len(self.sums)]]))[0]

    def parts(self) -> Iterator[View]:
        """Bursts, ever shorter pieces of the time, and FFT bins; those that hold a signal."""
        bursts = np.array(self._capture.events.bursts, np.intp).reshape(-1, 2)
        spans = [np.searchsorted(self.edges, bursts)]
        for pieces in _GROUPINGS:
            cuts = np.unique(
                np.searchsorted(self.edges, np.linspace(0, self.edges[-1], pieces + 1))
            )
            spans.append(np.column_stack([cuts[:-1], cuts[1:]]))
        views = self._between(np.unique(np.concatenate(spans), axis=0))
        views = [_above_the_usual_noise(view) for view in views]
        # The bins at 0 Hz hold what is left of the offsets.
        moments = self._capture.moments
        spectra = moments.spectra[2:-1, self._live][..., self._live] / self._scales
        frames = np.full(len(spectra), moments.frames)
        # Outside a filter's band there is only leakage, which is no white noise.
        bins = views_of(spectra, frames, 1 / len(moments.spectra))
        views += [view for view in bins if view.values[0] > 1]
        return (view for view in views if view.count)

    def _between(self, spans: Array) -> list[View]:
        lengths = self.edges[spans[:, 1]] - self.edges[spans[:, 0]]
        sums = np.array([self.sums[first:end].sum(axis=0) for first, end in spans])
        return views_of(sums / lengths[:, None, None], lengths / self._capture.noise.oversampling)
