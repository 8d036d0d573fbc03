"""Short-time spectra. Frame j is centred on sample j times a quarter of the frame's length."""

import numpy as np
from scipy.ndimage import convolve1d

from rotarray.noise_reduction.filters import hankel
from rotarray.support.arguments import Array

OVERLAPS = 4
"""Frames that hold each sample."""


def transform(signal: Array, window: Array) -> Array:
    """Frames × frequencies, scaled so that white noise of power 1 has power 1 at each."""
    half = len(window) // 2
    frames = hankel(np.pad(signal, half, "reflect"), len(window))[:: len(window) // OVERLAPS]
    return np.fft.rfft(frames * (window / np.linalg.norm(window)))


def inverse_transform(spectra: Array, window: Array, length: int) -> Array:
    """Undo `transform`, by weighted overlap and add."""
    unit = window / np.linalg.norm(window)
    frames = np.fft.irfft(spectra) * unit
    signal: Array = _overlapped(frames) / _overlapped(np.broadcast_to(unit**2, frames.shape))
    return signal[len(window) // 2 :][:length]


def _overlapped(frames: Array) -> Array:
    parts = frames.reshape(len(frames), OVERLAPS, -1)
    total = np.zeros((len(frames) + OVERLAPS - 1, parts.shape[2]))
    for part in range(OVERLAPS):
        total[part : part + len(frames)] += parts[:, part]
    return total.ravel()


def smoothed(power: Array, frames: int, frequencies: int) -> Array:
    """The mean over a neighbourhood. A running sum would leave residues in digital silence."""
    for axis, size in enumerate((frames, frequencies)):
        power = convolve1d(power, np.full(size, 1 / size), axis=axis, mode="mirror")
    return power
