"""Which moments get a row, and which of a tracker's directions still hold at each."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from rotarray.doa.subspace import adjoint
from rotarray.support.arguments import Array
from rotarray_flow.apps.doa.survey import Source

MOMENTS = 200
"""About how many moments are reported, besides those of bursts, unless `every` says otherwise."""

_CLEARLY = 2.0
"""A burst passes the threshold's power by this factor."""
_STILL_THERE = 0.7
_SAME_DEGREES = 5.0


def regular_moments(frames: int, every: int | None, hop: int) -> Array:
    """Frames that end a `hop`, after each `every` frames or the next hop, and the last such."""
    results = frames // hop
    step = min(math.ceil(every / hop) if every else math.ceil(results / MOMENTS), results)
    return np.asarray(hop * np.append(np.arange(step, results, step), results) - 1)


def burst_moments(frames: Iterable[Array], length: int, power: float, moments: Array) -> Array:
    """A moment within each rise of the count that falls between the `moments`.

    The count is that of the components with `power` a frame, in the last `length` frames.
    """
    hop = max(length // 2, 1)
    counts = [np.zeros((0, 2), np.int8)]
    for grams in _sliding_grams(frames, hop):
        values = np.linalg.eigvalsh(grams) / (2 * hop * power)
        above = [(values > level).sum(axis=-1).max(axis=-1) for level in (1.0, _CLEARLY)]
        counts.append(np.column_stack(above).astype(np.int8))
    count, clear_count = np.concatenate(counts).T
    ends = hop * np.arange(1, len(count) + 1) - 1
    added: list[int] = []
    for level in range(clear_count.max(initial=0), 0, -1):
        shown = np.sort([*moments, *added])
        edges = np.flatnonzero(np.diff(count >= level, prepend=False, append=False))
        for first, end in edges.reshape(-1, 2):
            clear = ends[first:end][clear_count[first:end] >= level]
            if len(clear) and not _has_any(shown, clear[0], clear[-1]):
                added.append(clear[len(clear) // 2])
    return np.array(added, np.intp)


def _has_any(moments: Array, first: int, last: int) -> bool:
    return bool(np.searchsorted(moments, first) < np.searchsorted(moments, last, "right"))


def _sliding_grams(frames: Iterable[Array], hop: int) -> Iterator[Array]:
    """Windows × bands × channels × channels, for windows of two hops."""
    held = before = None
    for block in frames:
        held = block if held is None else np.concatenate([held, block])
        if hops := len(held) // hop:
            parts = held[: hops * hop].reshape(hops, hop, *held.shape[1:]).transpose(0, 2, 3, 1)
            halves = parts @ adjoint(parts)
            before = np.zeros_like(halves[:1]) if before is None else before
            yield halves + np.concatenate([before, halves[:-1]])
            held, before = held[hops * hop :], halves[-1:]


def have_faded(responses: Array, recent: Array, power: float) -> Array:
    """For each of a row's directions, whether the latest frames lack it in every band.

    `responses` is bands × channels × directions, `recent` the bands' covariances, and `power` the
    threshold's for one frame. Each beam has a null on the other directions.
    """
    beams = np.linalg.pinv(responses)
    beams /= np.linalg.norm(beams, axis=-1, keepdims=True)
    powers = ((beams @ recent) * beams.conj()).sum(axis=-1).real
    return np.asarray(powers.max(axis=0) < _STILL_THERE * power)


def are_over(angles: Array, at: Array, sources: Iterable[Source], slack: int) -> Array:
    """For rows of angles at the samples `at`: whether each is only a source's that has ended."""
    is_over, is_on = np.zeros((2, *angles.shape), bool)
    for source in sources:
        is_near = np.abs((angles - source.angle + 180) % 360 - 180) < _SAME_DEGREES
        has_ended = at[:, None] > source.last + slack
        is_over |= is_near & has_ended
        is_on |= is_near & ~has_ended
    return np.asarray(is_over & ~is_on)
