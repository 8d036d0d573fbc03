"""The noise's covariance: from a sample of it, or from the quietest frames of the noisy signal."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np
import scipy.linalg
from scipy.ndimage import label, uniform_filter

from rotarray.noise_reduction.filters import hankel
from rotarray.support.arguments import Array

FRAME = 256
FEWEST_SAMPLES = 8 * FRAME
"""A shorter signal has too few frames to call some of them quiet."""
QUIET_SHARE = 0.1
SMOOTHING = (5, 3)
"""Frames and frequencies over which power is averaged before the quietest are picked."""
LARGEST_RISE = 4.0
"""How far `Noise.raised_to` may go, in power: a steady signal must not pass for noise."""

FLOOR = 1e-10
"""Relative power that makes tones a full-rank noise, for the methods that need one."""
RANK_TOLERANCE = 1e-7
"""Relative power below which a direction is free of noise; 16-bit rounding falls below it."""
NARROWBAND_FLOOR = 1e-4


@dataclass(frozen=True, eq=False)
class Noise:
    """The n × n covariance of n successive noise samples, and the factors that methods need."""

    covariance: Array

    @property
    def level(self) -> float:
        """The RMS value η."""
        return float(np.sqrt(self.covariance.diagonal().mean()))

    @cached_property
    def _eigen(self) -> tuple[Array, Array]:
        powers, directions = np.linalg.eigh(self.covariance)
        return np.maximum(powers, FLOOR * powers[-1]), directions

    @cached_property
    def root(self) -> Array:
        """A nonsingular R with RᵀR equal to the covariance."""
        powers, directions = self._eigen
        root: Array = (directions * np.sqrt(powers)).T
        return root

    @cached_property
    def whitener(self) -> Array:
        """R⁻¹."""
        powers, directions = self._eigen
        whitener: Array = directions / np.sqrt(powers)
        return whitener

    @cached_property
    def narrow_root(self) -> Array:
        """The rows of R that matter: p × n, where p is the noise's rank (equation 61)."""
        powers, _ = self._eigen
        rows: Array = self.root[powers > RANK_TOLERANCE * powers[-1]]
        return rows

    def shortened(self, order: int) -> "Noise":
        """The same noise over fewer samples."""
        return Noise(self.covariance[:order, :order])

    def raised_to(self, other: "Noise") -> "Noise":
        """This spectrum, made louder if `other` exceeds it at three frequencies in four."""
        ours = np.maximum(self._spectrum(), FLOOR * self.level**2)
        rise = np.quantile(other._spectrum() / ours, 0.25)
        return Noise(self.covariance * np.clip(rise, 1, LARGEST_RISE))

    def _spectrum(self) -> Array:
        order = len(self.covariance)
        probes = np.fft.rfft(np.diag(taper(order)), 2 * order, axis=0)
        power: Array = ((probes @ self.covariance) * probes.conj()).sum(axis=1).real
        return power


def is_narrowband(covariances: Array) -> bool:
    """Whether three directions in four lie 40 dB under the strongest, in each of a stack."""
    powers = np.linalg.eigvalsh(covariances)
    return bool(np.quantile(powers, 0.75, axis=-1).max() < NARROWBAND_FLOOR * powers.max())


def quietest_frames(signal: Array, order: int) -> Noise:
    """The noise under a signal that pauses now and then, at each frequency in its own time."""
    if len(signal) < FEWEST_SAMPLES:
        return Noise(np.zeros((order, order)))
    lags = np.zeros(max(order, FRAME))
    # Triangular weights keep the covariance positive when the order exceeds the lags we have.
    known = FRAME // 2
    lags[:known] = np.fft.irfft(_quiet_spectrum(signal) / _quiet_bias())[:known]
    if order > known:
        lags[:known] *= 1 - np.arange(known) / known
    return Noise(scipy.linalg.toeplitz(lags[:order]))


@lru_cache(maxsize=16)
def taper(length: int) -> Array:
    """A Hann window with no zero at its ends. It is shared: do not change it."""
    return np.hanning(length + 2)[1:-1]


def _quiet_spectrum(signal: Array) -> Array:
    frames = hankel(signal, FRAME)[:: FRAME // 2]
    frames = frames[unedited(np.count_nonzero(frames, axis=1) > 0)]
    if len(frames) == 0:
        return np.zeros(FRAME // 2 + 1)
    power = np.abs(np.fft.rfft(frames * taper(FRAME))) ** 2
    smooth = uniform_filter(power, SMOOTHING, mode="mirror")
    quiet: Array = np.maximum(np.quantile(smooth, QUIET_SHARE, axis=0), 0)
    return quiet


def unedited(sounds: Array) -> Array:
    """Which frames tell of the noise, given which are not digital silence.

    Silence at either end, or one gap, is an edit. Silence that recurs is a clean signal's pauses.
    """
    gaps = label(~sounds)[0]
    inner = np.where(np.isin(gaps, gaps[[0, -1]]), 0, gaps)
    longest = np.bincount(inner, weights=inner > 0).argmax()
    kept: Array = sounds | ((inner > 0) & (inner != longest))
    return kept


@cache
def _quiet_bias() -> float:
    """What `_quiet_spectrum` finds in white noise of power 1."""
    return float(_quiet_spectrum(np.random.default_rng(0).standard_normal(256 * FRAME)).mean())
