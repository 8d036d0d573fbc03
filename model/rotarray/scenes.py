"""Seeded test scenes with known answers, after section VI of Zhou and van der Veen (2012)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

DWELL = 150
"""Snapshots between changes of the source count."""

PEAK = 0.95
DIRECTIONS = ((-20.0, 20.0), (40.0, -50.0, 0.0, 70.0))


@dataclass(frozen=True)
class Scene:
    """Snapshots whose largest real or imaginary part is 0.95, and the truth behind them."""

    samples: NDArray[Any]
    """Snapshots × channels."""
    threshold: float
    noise_level: float
    """The noise's standard deviation on one channel."""
    mixings: tuple[NDArray[Any], ...]
    """One channels × sources matrix for each set of sources."""
    active: NDArray[np.intp]
    """For each snapshot, the index of its mixing matrix."""

    @property
    def sources(self) -> NDArray[np.intp]:
        """The number of sources at each snapshot."""
        return np.array([mixing.shape[1] for mixing in self.mixings], np.intp)[self.active]


def noise_threshold(noise_level: float, channels: int, window: int) -> float:
    """1.24·σ·(√n + √m): a margin above the largest singular value of white noise."""
    return float(1.24 * noise_level * (np.sqrt(window) + np.sqrt(channels)))


def steering(angles: Sequence[float], channels: int, spacing: float = 0.5) -> NDArray[Any]:
    """A line array's channels × angles response: element k at phase 2π·k·spacing·sin θ."""
    phases = 2 * np.pi * spacing * np.outer(np.arange(channels), np.sin(np.radians(angles)))
    return np.asarray(np.exp(1j * phases))


def switching_scene(
    snapshots: int,
    *,
    channels: int = 8,
    window: int = 32,
    snr_db: float = 10.0,
    is_complex: bool = True,
    sources: Sequence[int] = (2, 4),
    seed: int = 0,
) -> Scene:
    """Gaussian sources through orthonormal columns; their count cycles through `sources`."""
    random = np.random.default_rng(seed)
    mixing = np.linalg.qr(_gaussian(random, (channels, channels), is_complex)).Q
    mixings = tuple(mixing[:, :count] for count in sources)
    signals = _gaussian(random, (snapshots, min(channels, max(sources))), is_complex)
    return _observe(random, signals, mixings, window, snr_db)


def direction_scene(
    snapshots: int,
    *,
    channels: int = 8,
    window: int = 32,
    snr_db: float = 10.0,
    directions: Sequence[Sequence[float]] = DIRECTIONS,
    seed: int = 0,
) -> Scene:
    """BPSK sources on a half-wavelength line array; `snr_db` is per source and element."""
    random = np.random.default_rng(seed)
    mixings = tuple(steering(angles, channels) for angles in directions)
    signals = random.choice([-1.0, 1.0], (snapshots, max(map(len, directions))))
    return _observe(random, signals, mixings, window, snr_db)


def _gaussian(
    random: np.random.Generator, shape: tuple[int, ...], is_complex: bool
) -> NDArray[Any]:
    if is_complex:
        return random.normal(scale=np.sqrt(0.5), size=(*shape, 2)).view(np.complex128)[..., 0]
    return random.normal(size=shape)


def _observe(
    random: np.random.Generator,
    signals: NDArray[Any],
    mixings: tuple[NDArray[Any], ...],
    window: int,
    snr_db: float,
) -> Scene:
    snapshots, channels = len(signals), len(mixings[0])
    noise_level = 10 ** (-snr_db / 20)
    samples = noise_level * _gaussian(random, (snapshots, channels), np.iscomplexobj(mixings[0]))
    active = np.arange(snapshots) // DWELL % len(mixings)
    for index, mixing in enumerate(mixings):
        samples[active == index] += signals[active == index, : mixing.shape[1]] @ mixing.T
    gain = PEAK / float(np.abs(samples.view(np.float64)).max())
    threshold = noise_threshold(gain * noise_level, channels, window)
    return Scene(gain * samples, threshold, gain * noise_level, mixings, active)
