"""The default method: a first estimate from long filters guides the subspaces of short ones.

Long filters resolve a voice's harmonics, and short ones keep its rhythm. As the order grows, a
covariance's eigenvectors tend to sinusoids, so the long ones need a Fourier transform and no more.
"""

from dataclasses import replace

import numpy as np
import scipy.fft

from rotarray.noise_reduction.filters import FilterBank, gains_for, hankel
from rotarray.noise_reduction.following import LEAST_POWER, NoiseTrack
from rotarray.noise_reduction.noise import Noise, taper
from rotarray.noise_reduction.options import DenoiseOptions
from rotarray.noise_reduction.spectra import inverse_transform, smoothed, transform
from rotarray.noise_reduction.windows import is_negligible, overlapped
from rotarray.support.arguments import Array

LONG_FILTERS = {512: (7, 3), 128: (9, 1)}
"""Each length, with the frames and the frequencies over which it averages the power."""
ORDER, ROWS = 12, 160
"""Of the short filters, and of the blocks from which they are made."""
SUPPRESSION = 0.7
"""The short filters' λ. It is below 1 because the first estimate is weaker than the speech."""
FIRST_SHARE = 0.4
"""The two estimates err differently, so a mixture is better than either."""
RUMBLE = 100 / 8000
"""In cycles per sample. Good recordings often have some below this, where no voice is."""
NEARLY_CLEAN = 0.01
"""Of the signal's power."""


def guided(signal: Array, noise: NoiseTrack, options: DenoiseOptions) -> Array:
    """The estimate of the clean signal. `options` set the long filters' gain."""
    if is_negligible(noise.level, signal):
        return signal
    first = np.mean([_long_filters(signal, noise, size, options) for size in LONG_FILTERS], axis=0)
    short = replace(options, order=ORDER, block=ROWS + ORDER - 1)

    def filters(span: slice) -> FilterBank:
        around = noise.at((span.start + span.stop + ORDER) // 2, ORDER)
        return _short_filters(first[span.start : span.stop + ORDER - 1], around)

    estimate: Array = FIRST_SHARE * first + (1 - FIRST_SHARE) * overlapped(signal, filters, short)
    return estimate


def sparing_faint_rumble(signal: Array, estimate: Array) -> Array:
    """If the signal was nearly clean, the estimate with its lowest frequencies put back."""
    removed = scipy.fft.dct(signal - estimate, norm="ortho")
    if removed @ removed > NEARLY_CLEAN * (signal @ signal):
        return estimate
    removed[round(2 * RUMBLE * len(signal)) :] = 0
    spared: Array = estimate + scipy.fft.idct(removed, norm="ortho")
    return spared


def _long_filters(signal: Array, noise: NoiseTrack, size: int, options: DenoiseOptions) -> Array:
    window = np.sqrt(taper(size))
    spectra = transform(signal, window)
    noise_power = np.maximum(noise.resampled(size, len(spectra)), LEAST_POWER * noise.level**2)
    ratios = smoothed(np.abs(spectra) ** 2 / noise_power, *LONG_FILTERS[size])
    gains = gains_for(ratios, options) * (ratios > options.safety**2)
    return inverse_transform(spectra * gains, window, len(signal))


def _short_filters(first: Array, noise: Noise) -> FilterBank:
    """The time-domain constrained estimator, for a signal with the first estimate's covariance."""
    weights = np.sqrt(taper(ROWS) / taper(ROWS).sum())[:, np.newaxis]
    _, values, turn = np.linalg.svd(weights * hankel(first, ORDER) @ noise.whitener, False)
    gains = values**2 / (values**2 + SUPPRESSION)
    return FilterBank(noise.whitener @ turn.T, gains, noise.root.T @ turn.T)
