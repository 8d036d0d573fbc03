"""What every method comes down to: pairs of FIR filters with a gain each (section 9)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rotarray.noise_reduction.options import DenoiseOptions
from rotarray.support.arguments import Array


@dataclass(frozen=True, eq=False)
class FilterBank:
    """The estimate Ĥ = H·analysis·diag(gains)·synthesisᵀ of a Hankel matrix H with n columns.

    `analysis` and `synthesis` are n × k, strongest direction first. For white noise they are equal.
    """

    analysis: Array
    gains: Array
    synthesis: Array

    def apply(self, rows: Array) -> Array:
        """Ĥ, for any rows of n samples."""
        estimate: Array = (rows @ (self.analysis * self.gains)) @ self.synthesis.T
        return estimate

    def combined(self) -> Array:
        """Each pair as one filter of 2n − 1 taps, centred on tap n − 1; (2n − 1) × k."""
        order, count = self.analysis.shape
        taps = np.empty((2 * order - 1, count))
        for i in range(count):
            taps[:, i] = np.convolve(self.analysis[::-1, i], self.synthesis[:, i]) / order
        return taps


def gains_for(power_ratios: Array, options: DenoiseOptions) -> Array:
    """Table 1's gains for directions whose powers are these multiples σ²/(mη²) of the noise's."""
    share = 1 - 1 / np.maximum(power_ratios, 1)
    suppression = {"ls": 0.0, "mls": 1.0, "mv": 1.0, "tdc": options.suppression}[options.gain]
    if suppression == 0:
        return np.ones_like(share)
    gains: Array = share / (share + suppression * (1 - share))
    return np.sqrt(gains) if options.gain == "mls" else gains


def hankel(signal: Array, order: int) -> Array:
    """A view whose row i is signal[i : i + order] (equation 4)."""
    return sliding_window_view(signal, order)


def antidiagonal_sums(matrix: Array) -> Array:
    """The m + n − 1 sums that put a Hankel-shaped matrix back on the time axis."""
    rows, columns = matrix.shape
    length = rows + columns - 1
    # Read with rows one shorter than they were written, each column starts one place later.
    skewed = np.zeros((columns, length + 1))
    skewed[:, :rows] = matrix.T
    sums: Array = skewed.ravel()[: columns * length].reshape(columns, length).sum(axis=0)
    return sums
