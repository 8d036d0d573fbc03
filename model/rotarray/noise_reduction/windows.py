"""One band of one channel: filters from blocks or from updating (section 8), cross-faded."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from rotarray.linalg.updating.trackers import TrackerOptions, ULLVTracker, ULVTracker, URVTracker
from rotarray.noise_reduction.filters import FilterBank, antidiagonal_sums, hankel
from rotarray.noise_reduction.following import NoiseTrack
from rotarray.noise_reduction.methods import filters_for, rank_rule, ullv_filters, utv_filters
from rotarray.noise_reduction.noise import Noise, taper
from rotarray.noise_reduction.options import DenoiseOptions
from rotarray.support.arguments import Array

Placed = tuple[list[slice], Iterator[FilterBank]]
"""The rows that each filter bank serves, and the banks."""

NEGLIGIBLE = 1e-12
"""Noise this far below the signal's peak is left alone."""


def enhance(signal: Array, noise: Noise | NoiseTrack, options: DenoiseOptions) -> Array:
    """The estimate of the clean signal, sample for sample. Only blocks can follow the noise."""
    if len(signal) < 3 or is_negligible(noise.level, signal):
        return signal
    if len(signal) < options.length:
        options = _for_one_block(options, len(signal))
    order = options.columns
    H = hankel(signal, order)
    steady = noise.shortened(order) if isinstance(noise, Noise) else noise.at(0, order)
    if options.window != "block":
        return _faded(H, *_updates(H, steady, options), options)

    def filters(span: slice) -> FilterBank:
        middle = (span.start + span.stop + order) // 2
        around = noise.at(middle, order) if isinstance(noise, NoiseTrack) else steady
        return filters_for(H[span] * options.rows**-0.5, around, options)

    return overlapped(signal, filters, options)


def is_negligible(noise_level: float, signal: Array) -> bool:
    return bool(noise_level <= NEGLIGIBLE * np.abs(signal).max())


def overlapped(
    signal: Array, filters: Callable[[slice], FilterBank], options: DenoiseOptions
) -> Array:
    """The signal through the filters that each block of its Hankel matrix's rows is given."""
    H, rows = hankel(signal, options.columns), options.rows
    firsts = [*range(0, len(H) - rows, options.step), len(H) - rows]
    spans = [slice(first, first + rows) for first in firsts]
    return _faded(H, spans, map(filters, spans), options)


def _faded(
    H: Array, spans: list[slice], banks: Iterator[FilterBank], options: DenoiseOptions
) -> Array:
    # Banks fade into each other row by row, so that one block alone gives the survey's estimate.
    coverage = np.zeros(len(H))
    for span in spans:
        coverage[span] += taper(span.stop - span.start)
    row_weights, column_weights = _extraction_weights(len(H), options)
    shares, total = row_weights / coverage, np.zeros(len(H) + options.columns - 1)
    for span, bank in zip(spans, banks, strict=True):
        rows = H[span] * (taper(span.stop - span.start) * shares[span])[:, np.newaxis]
        sums = antidiagonal_sums(bank.apply(rows) * column_weights)
        total[span.start : span.start + len(sums)] += sums
    total /= np.convolve(row_weights, column_weights)
    return total


def _for_one_block(options: DenoiseOptions, length: int) -> DenoiseOptions:
    order = min(options.columns, max(length // 4, 2))
    rank = None if options.rank is None else min(options.rank, order)
    return replace(options, order=order, block=length, rank=rank, hop=None)


def _extraction_weights(rows: int, options: DenoiseOptions) -> tuple[Array, Array]:
    """Equation 7 counts every entry alike. Single rows (equation 8) overlap by half."""
    if options.extraction == "average":
        return np.ones(rows), np.ones(options.columns)
    chosen = np.zeros(rows)
    chosen[:: options.columns // 2] = chosen[-1] = 1
    return chosen, taper(options.columns)


def _updates(H: Array, noise: Noise, options: DenoiseOptions) -> Placed:
    """Each bank serves the rows at the middle of its window's weight, not the newest."""
    # Forgetting over half the rows averages as much noise away as a sliding window of all.
    is_sliding = options.window == "sliding"
    length = options.rows if is_sliding else max(options.rows // 2, 2)
    lag = length // 2 if is_sliding else round(length * math.log(2))
    ends = [*range(length, len(H), options.step), len(H)]
    edges = [0, *(end - lag for end in ends), len(H)]
    spans = [slice(edges[index], edges[index + 2]) for index in range(len(ends))]
    return spans, _updated_banks(H, ends, noise, options)


def _updated_banks(
    H: Array, ends: list[int], noise: Noise, options: DenoiseOptions
) -> Iterator[FilterBank]:
    """The filters after the rows before each end. The first end is the window's length."""
    scale = ends[0] ** -0.5
    tracker = _tracker(H[: ends[0]] * scale, noise, options)
    for start, end in pairwise([ends[0], *ends]):
        for row in H[start:end]:
            tracker.update(row * scale)
        if isinstance(tracker, ULLVTracker):
            yield ullv_filters(tracker.result(), options)
        else:
            yield utv_filters(tracker.result(), noise, options)


def _tracker(
    start: Array, noise: Noise, options: DenoiseOptions
) -> ULVTracker | URVTracker | ULLVTracker:
    is_white = options.method in ("ulv", "urv")
    rule = rank_rule(noise.level if is_white else 1.0, options, options.columns)
    how = TrackerOptions(rank=rule["rank"], refinements=rule["refinements"])
    if options.window == "sliding":
        how["window"] = len(start)
    else:
        how["forgetting"] = math.sqrt(1 - 1 / len(start))
    if is_white:
        return (ULVTracker if options.method == "ulv" else URVTracker)(start, rule["tol"], **how)
    return ULLVTracker(start, noise.root, rule["tol"], **how)
