"""Looking inside a method (sections 9 and 10): filter pairs, canonical filters, LPC spectra."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.linalg.angles import canonical_angles
from rotarray.noise_reduction.filters import FilterBank, hankel
from rotarray.noise_reduction.methods import filters_for
from rotarray.noise_reduction.noise import Noise
from rotarray.noise_reduction.options import DenoiseOptions
from rotarray.noise_reduction.reduction import NoiseSource, Reduction
from rotarray.recordings import as_recording
from rotarray.support.arguments import Array, as_count, as_numbers

FREQUENCIES = 513
"""Spectra have this many points, evenly spaced from 0 to half the sample rate."""


@dataclass(frozen=True, eq=False)
class CanonicalFilters:
    """Two methods' filters, recombined so that column i of one is nearest to that of the other."""

    angles: Array
    """In radians, smallest first."""
    first: Array
    second: Array


def filter_bank(block: ArrayLike, noise: NoiseSource, **options: Any) -> FilterBank:
    """The filter pairs that a method makes for one block, with `denoise`'s noise and options."""
    signal = _vector(block)
    if noise is None:
        raise InputError("one block has no quiet frames. Give a noise sample or level.")
    if options.get("floor") or options.get("track"):
        raise InputError("floor and track are no part of one block's filters. Leave them out.")
    options.update(block=len(signal), bands=1)
    chosen = DenoiseOptions(**options)
    known = Reduction(as_recording(signal), noise, chosen).noise_in(signal, 0, 0)
    return block_filters(signal, known, chosen)


def block_filters(block: Array, noise: Noise, options: DenoiseOptions) -> FilterBank:
    """`filter_bank` for a noise that is already known."""
    if noise.level == 0:
        raise InputError("there is no noise, so there are no filters. Give some with --noise.")
    H = hankel(block, options.columns)
    return filters_for(H / math.sqrt(len(H)), noise, options)


def through_filters(block: ArrayLike, bank: FilterBank) -> Array:
    """Each pair's share of the estimate, by convolution alone (equation 73); samples × pairs."""
    signal, order = _vector(block), len(bank.analysis)
    if len(signal) < order:
        raise InputError(f"the block is shorter than the filters. Give {order} samples or more.")
    counts = np.convolve(np.ones(len(signal) - order + 1), np.ones(order))
    shares = np.empty((len(signal), len(bank.gains)))
    for i, gain in enumerate(bank.gains):
        analysed = np.convolve(signal, bank.analysis[::-1, i], "valid")
        shares[:, i] = gain * np.convolve(analysed, bank.synthesis[:, i]) / counts
    return shares


def canonical_filters(first: FilterBank, second: FilterBank) -> CanonicalFilters:
    """Compare two methods. The filters returned have 2n − 1 taps, as `FilterBank.combined`'s do.

    For white noise the angles are between the signal subspaces (equation 88); otherwise between
    the spans of the combined filters (equation 93, on their orthonormal factors).
    """
    if len(first.analysis) != len(second.analysis):
        raise InputError("the two filter banks differ in order. Make them with the same.")
    banks = (first, second)
    is_white = all(np.array_equal(bank.analysis, bank.synthesis) for bank in banks)
    A, B = (np.linalg.qr(bank.analysis if is_white else bank.combined())[0] for bank in banks)
    left, _, right = np.linalg.svd(A.T @ B, full_matrices=False)
    pair = [A @ left, B @ right.T]
    if is_white:
        pair = [FilterBank(W, np.ones(W.shape[1]), W).combined() for W in pair]
    return CanonicalFilters(canonical_angles(A, B), *pair)


def response_db(taps: Array) -> Array:
    """The magnitude response of each column."""
    return decibels(np.abs(np.fft.rfft(taps, 2 * (FREQUENCIES - 1), axis=0)) ** 2)


def lpc_spectrum_db(block: ArrayLike, order: int = 12) -> Array:
    """The power spectrum of the all-pole model that the autocorrelation method fits."""
    signal = _vector(block)
    order = as_count(order, "order", 1, FREQUENCIES - 1)
    padded = np.pad(signal, (0, order))
    lags = np.correlate(padded, signal, "valid") / len(signal)
    if lags[0] == 0:
        return decibels(np.zeros(FREQUENCIES))
    predictor = np.r_[1, -scipy.linalg.solve_toeplitz(lags[:-1], lags[1:])]
    spectrum: Array = decibels(predictor @ lags) - response_db(predictor)
    return spectrum


def decibels(power: Array) -> Array:
    """10·log₁₀, held above −300 dB."""
    level: Array = 10 * np.log10(np.maximum(power, 1e-30))
    return level


def _vector(block: ArrayLike) -> Array:
    signal = as_numbers(block, "the block")
    if signal.ndim != 1 or signal.size == 0 or signal.dtype.kind == "c":
        raise InputError(
            f"the block is {signal.dtype} of shape {signal.shape}. Give a real vector."
        )
    return signal.astype(np.float64)
