"""Arrays, scenes and designs for the tests of bearings on the device."""

import numpy as np

from support.tracker_designs import make_design

SQUARE = 0.02285 * np.array([[1.0, 1], [-1, 1], [-1, -1], [1, -1]])
LINE = {"spacing": 0.5}


def ring(channels, radius):
    turns = 2 * np.pi * np.arange(channels) / channels
    return {"positions": (radius * np.column_stack([np.sin(turns), np.cos(turns)])).tolist()}


def pairs(gains):
    return [[gain.real, gain.imag] for gain in np.asarray(gains, complex).tolist()]


def finder(array=LINE, **changes):
    """Eight channels and a hopping window, for unit sources in noise of 0.1."""
    keys = {"channels": 8, "full_scale": 16, "threshold": 3, "fixed.word_bits": 18}
    keys |= {"window": {"kind": "hopping", "length": 64}, "array": array, "directions": {}}
    return make_design(**keys | changes)


def gaussian(random, *shape):
    return random.normal(scale=0.5**0.5, size=(*shape, 2)).view(complex)[..., 0]


def responses(array, angles, channels):
    """From the manual's convention alone: angles turn from +y towards +x."""
    line = [[array.get("spacing", 0) * k, 0] for k in range(channels)]
    radians = np.radians(angles)
    leads = np.array(array.get("positions", line)) @ [np.sin(radians), np.cos(radians)]
    return np.exp(2j * np.pi * leads)


def waves(array, angles, channels=8, snapshots=256, noise=0.1, seed=0):
    random = np.random.default_rng(seed)
    heard = gaussian(random, snapshots, len(angles)) @ responses(array, angles, channels).T
    return heard + noise * gaussian(random, snapshots, channels)


def apart(first, second):
    return np.abs((np.asarray(first) - second + 180) % 360 - 180)
