"""One band of one channel: filters from blocks or from updating (section 8), cross-faded."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rotarray.denoising.filters import FilterBank, antidiagonal_sums, hankel
from rotarray.denoising.methods import filters_for, rank_rule, ullv_filters, utv_filters
from rotarray.denoising.noise import Noise, taper
from rotarray.denoising.options import DenoiseOptions
from rotarray.linalg.arguments import Array
from rotarray.linalg.trackers import TrackerOptions, ULLVTracker, ULVTracker, URVTracker

Placed = tuple[int, int, FilterBank]
"""The first row and the end of the rows that a filter bank serves, and the bank."""

NEGLIGIBLE = 1e-12
"""Noise this far below the signal's peak is left alone."""


def enhance(signal: Array, noise: Noise, options: DenoiseOptions) -> Array:
    """The estimate of the clean signal, sample for sample."""
    if len(signal) < 3 or noise.level <= NEGLIGIBLE * np.abs(signal).max():
        return signal
    if len(signal) < options.length:
        options = _for_one_block(options, len(signal))
        noise = noise.shortened(options.columns)
    H = hankel(signal, options.columns)
    place = _blocks if options.window == "block" else _updates
    total, weight = np.zeros(len(signal)), np.zeros(len(signal))
    row_weights, column_weights = _extraction_weights(len(H), options)
    for first, end, bank in place(H, noise, options):
        fade = taper(end - first) * row_weights[first:end]
        estimate = bank.apply(H[first:end]) * fade[:, np.newaxis] * column_weights
        span = slice(first, end + options.columns - 1)
        total[span] += antidiagonal_sums(estimate)
        weight[span] += np.convolve(fade, column_weights)
    return total / weight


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


def _blocks(H: Array, noise: Noise, options: DenoiseOptions) -> Iterator[Placed]:
    rows = options.rows
    for first in [*range(0, len(H) - rows, options.step), len(H) - rows]:
        block = H[first : first + rows] / math.sqrt(rows)
        yield first, first + rows, filters_for(block, noise, options)


def _updates(H: Array, noise: Noise, options: DenoiseOptions) -> Iterator[Placed]:
    """Each bank serves the rows at the middle of its window's weight, not the newest."""
    # Forgetting over half the rows averages as much noise away as a sliding window of all.
    is_sliding = options.window == "sliding"
    length = options.rows if is_sliding else max(options.rows // 2, 2)
    lag, scale = (length // 2 if is_sliding else round(length * math.log(2))), length**-0.5
    tracker = _tracker(H[:length] * scale, noise, options)
    ends = [*range(length, len(H), options.step), len(H)]
    centres = [end - lag for end in ends]
    edges = [0, *centres, len(H)]
    for index, end in enumerate(ends):
        for row in H[ends[max(index - 1, 0)] : end]:
            tracker.update(row * scale)
        if isinstance(tracker, ULLVTracker):
            bank = ullv_filters(tracker.result(), options)
        else:
            bank = utv_filters(tracker.result(), noise, options)
        yield edges[index], edges[index + 2], bank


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
