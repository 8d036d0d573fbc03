"""The prediction-error filter that makes a recorded noise white."""

from collections.abc import Sequence

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from rotarray.errors import InputError
from rotarray.recordings import Recording

FEWEST_SAMPLES = 256
WHITE_SHARE = 1e-3
"""White noise added to the fit. It limits the filter's range, and so its inverse's gain."""


def fit_whitening(noise: Recording, order: int) -> list[float]:
    """a₁ ... of the filter 1 + a₁/z + ..., by the autocorrelation method on one channel."""
    lags = _lags(noise, order)[:, 0]
    if order == 0:
        return []
    lags[0] *= 1 + WHITE_SHARE
    return [float(-value) for value in scipy.linalg.solve_toeplitz(lags[:-1], lags[1:])]


def whitened_level(noise: Recording, whitening: Sequence[float]) -> NDArray[np.float64]:
    """The RMS value of each channel after that filter."""
    taps = np.array([1, *whitening])
    channels = _lags(noise, len(whitening)).T
    return np.sqrt([taps @ scipy.linalg.toeplitz(lags) @ taps for lags in channels])


def _lags(noise: Recording, order: int) -> NDArray[np.float64]:
    """The biased autocorrelation, [lag, channel]."""
    sums, earlier = np.zeros((order + 1, noise.channels)), np.zeros((order, noise.channels))
    for block in noise.blocks(65_536):
        both = np.vstack([earlier, block])
        for lag in range(order + 1):
            sums[lag] += (block * both[order - lag : len(both) - lag]).sum(axis=0)
        earlier = both[len(both) - order :]
    if noise.samples < FEWEST_SAMPLES or not sums[0].all():
        raise InputError(
            f"{noise.name} is silent or very short. "
            f"Give at least {FEWEST_SAMPLES} samples of the noise alone."
        )
    return sums / noise.samples
