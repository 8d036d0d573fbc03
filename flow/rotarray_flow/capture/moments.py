"""One streamed pass: a recording's mean, covariance, cross-spectra and extremes."""

from dataclasses import dataclass

import numpy as np

from rotarray.errors import InputError
from rotarray.recordings import Recording
from rotarray.support.arguments import Array
from rotarray.support.progress import Progress, silent

BLOCK = 8192
MOST_BINS = 256
FEWEST_FRAMES = 16
LARGEST_VALUE = 1e80


@dataclass(frozen=True, eq=False)
class Moments:
    samples: int
    mean: Array
    """(m,)"""
    covariance: Array
    """(m, m) The mean of x·xᴴ, with the mean taken off x."""
    complementary: Array
    """(m, m) The same of x·xᵀ, which is 0 unless I and Q differ."""
    spectra: Array
    """(bins, m, m) Each FFT bin's covariance. White noise has the same power in all of them."""
    frames: int
    """The independent frames behind each bin."""
    lowest: Array
    """(parts·m,) Of each channel's real and imaginary part."""
    highest: Array

    @property
    def uncentred(self) -> Array:
        """The mean of x·xᴴ as recorded."""
        return np.asarray(self.covariance + np.outer(self.mean, self.mean.conj()))


def moments_of(recording: Recording, progress: Progress = silent) -> Moments:
    channels, samples = recording.channels, recording.samples
    bins = min(MOST_BINS, 1 << (max(samples // FEWEST_FRAMES, 1).bit_length() - 1))
    taper = np.hanning(bins + 2)[1:-1]
    taper /= np.linalg.norm(taper)
    # Sums are taken about a first guess of the mean, or a large offset would cancel their digits.
    first = recording.excerpt(0, BLOCK).read()
    guess = first[0] + (first - first[0]).mean(axis=0)
    total = np.zeros_like(guess)
    gram, complementary = np.zeros((2, channels, channels), guess.dtype)
    spectra = np.zeros((bins, channels, channels), np.complex128)
    lowest = highest = first[0].view(np.float64)
    for index, block in enumerate(recording.blocks(BLOCK)):
        parts = np.ascontiguousarray(block.view(np.float64).T)
        lowest, highest = np.minimum(lowest, parts.min(1)), np.maximum(highest, parts.max(1))
        if (peak := max(-lowest.min(), highest.max())) >= LARGEST_VALUE:
            raise InputError(f"{recording.name} holds a value of {peak:g}. Check its sample type.")
        centred = block - guess
        total += centred.sum(axis=0)
        gram += centred.T @ centred.conj()
        complementary += centred.T @ centred
        frames = centred[: len(block) // bins * bins].reshape(-1, bins, channels)
        by_bin = np.fft.fft(frames * taper[:, None], axis=1).transpose(1, 2, 0).copy()
        spectra += by_bin @ by_bin.conj().swapaxes(1, 2)
        progress("Reading the recording", index * BLOCK + len(block), samples)
    rest = total / samples
    return Moments(
        samples,
        guess + rest,
        gram / samples - np.outer(rest, rest.conj()),
        complementary / samples - np.outer(rest, rest),
        spectra / (samples // bins),
        samples // bins,
        lowest,
        highest,
    )
