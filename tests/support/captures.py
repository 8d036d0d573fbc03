"""Seeded captures with known sources, for the tests of real flaws."""

import numpy as np

from rotarray.doa import Geometry

RATE = 16_000
BAND = (1000, 3500)


class Bench:
    """An array and a seeded generator. Levels are in dB over the noise, which has a power of 1."""

    def __init__(self, seed, channels=None, *, is_ring=False):
        self.random = np.random.default_rng(seed)
        self.channels = channels or (4, 5, 8, 6, 12)[seed % 5]
        self.geometry = ring(self.channels, 0.07 * self.channels) if is_ring else None
        self.geometry = self.geometry or Geometry.line(self.channels)

    def angles(self, count):
        """At least a beam's width apart on the smallest array, and within 55° of broadside."""
        while True:
            angles = np.sort(self.random.uniform(-55, 55, count))
            if (np.diff(angles) > 25).all():
                return angles

    def between(self, low, high):
        return self.random.uniform(low, high)

    def gaussian(self, *shape):
        return self.random.normal(size=(*shape, 2)).view(complex)[..., 0] / np.sqrt(2)

    def noise(self, samples):
        return self.gaussian(samples, self.channels)

    def waves(self, signals, angles, level_db):
        """`signals` is samples × waves, or a count of samples for independent Gaussian ones."""
        responses = self.geometry.steering(angles).T
        signals = self.gaussian(signals, len(responses)) if np.ndim(signals) == 0 else signals
        return (10 ** (np.asarray(level_db) / 20) * signals) @ responses


def ring(channels, radius):
    around = 2 * np.pi * np.arange(channels) / channels
    return Geometry(radius * np.column_stack([np.sin(around), np.cos(around)]))


def low_pass(samples, factor):
    is_kept = np.abs(np.fft.fftfreq(len(samples))) < 0.5 / factor
    return np.fft.ifft(np.fft.fft(samples, axis=0) * is_kept[:, None], axis=0)


def heard(geometry, signal, angle, elevation=0.0):
    """A sound from afar, at microphones whose positions are in metres."""
    turn, rise = np.radians([angle, elevation])
    towards = [np.sin(turn) * np.cos(rise), np.cos(turn) * np.cos(rise), np.sin(rise)]
    cycles = np.outer(np.fft.rfftfreq(len(signal), 1 / RATE), geometry.positions @ towards / 343)
    spectrum = np.fft.rfft(signal)[:, None] * np.exp(2j * np.pi * cycles)
    return np.fft.irfft(spectrum, len(signal), axis=0)


def babble(random, samples):
    """Syllables of harmonics with their own pitch, which are as sparse as speech."""
    sound, length = np.zeros(samples), RATE // 6
    for start in range(random.integers(length), samples - length, 3 * length // 2):
        pitch = random.uniform(100, 240) * np.linspace(1, random.uniform(0.95, 1.05), length)
        phases = np.outer(2 * np.pi * np.cumsum(pitch) / RATE, np.arange(1, 30))
        sound[start : start + length] = np.hanning(length) * (
            np.sin(phases) @ random.normal(size=29)
        )
    return sound / sound.std()


def apart(angles, others):
    """For each of `others`, the degrees to the nearest of `angles`."""
    turns = np.subtract.outer(np.atleast_1d(others), angles)
    return np.abs((turns + 180) % 360 - 180).min(axis=1, initial=180)
