"""Talkers round a square of four microphones, in simulated rooms."""

import os
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from denoising_mixtures import recording

RATE = 16_000
SECONDS = 6
SQUARE = 0.02285 * np.array([[1.0, 1], [-1, 1], [-1, -1], [1, -1]])
LEAST_SEPARATION = 40


def recordings_folder():
    return Path(os.environ.get("ROTARRAY_RECORDINGS", ""))


def apart(first, second):
    """Degrees between bearings, the short way round."""
    return np.abs((first - second + 180) % 360 - 180)


def room(seed):
    """A recording and its talkers' bearings: 1 to 3 of them, RT60 0.2 to 0.5 s, SNR 15 to 30 dB."""
    import pyroomacoustics as pra

    random = np.random.default_rng(seed)
    bearings = []
    while len(bearings) < 1 + seed % 3:
        bearing = random.uniform(-180, 180)
        if all(apart(bearing, other) >= LEAST_SEPARATION for other in bearings):
            bearings.append(bearing)

    size = random.uniform([4.5, 4.5, 2.6], [7, 6, 3.2])
    absorption, order = pra.inverse_sabine(random.uniform(0.2, 0.5), size)
    walls = pra.Material(absorption)
    space = pra.ShoeBox(size, fs=RATE, materials=walls, max_order=min(order, 20))
    centre = np.array([*(size[:2] / 2 + random.uniform(-0.5, 0.5, 2)), 0.8])
    space.add_microphone_array((centre + np.pad(SQUARE, ((0, 0), (0, 1)))).T)
    for talker, bearing in enumerate(np.radians(bearings)):
        rise = np.radians(random.uniform(15, 45))
        towards = [np.cos(rise) * np.sin(bearing), np.cos(rise) * np.cos(bearing), np.sin(rise)]
        voice = resample_poly(
            recording(("speech_male", "speech_female")[(seed + talker) % 2]), 2, 1
        )
        voice = np.resize(np.roll(voice, random.integers(len(voice))), SECONDS * RATE)
        place = centre + random.uniform(0.8, 1.5) * np.array(towards)
        space.add_source(place, signal=voice / voice.std())
    space.simulate()

    sound = space.mic_array.signals.T[: SECONDS * RATE]
    sound += sound.std() * 10 ** (-random.uniform(15, 30) / 20) * random.normal(size=sound.shape)
    return random.uniform(0.05, 0.9) * sound / np.abs(sound).max(), np.array(bearings)
