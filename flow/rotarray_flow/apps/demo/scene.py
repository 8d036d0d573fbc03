"""The demo's capture, and the design that cleans it."""

from typing import NamedTuple

import numpy as np

from rotarray.block.streams import Array
from rotarray.design import Design
from rotarray.scenes import PEAK, steering

CHANNELS, HOP, HOPS = 4, 1024, 24
WANTED_ANGLE, JAMMER_ANGLE = 10.0, -35.0
WANTED_DB, JAMMER_DB = 6.0, 46.0
"""Over one channel's noise."""
JAMMER_START = 8 * HOP


class Capture(NamedTuple):
    samples: Array
    wanted: Array
    """What a perfect beam would give."""


def jammed_capture() -> Capture:
    """A QPSK signal on a line of antennas, and a noise jammer that starts a third of the way in."""
    random, count = np.random.default_rng(0), HOP * HOPS
    noise = random.normal(scale=np.sqrt(0.5), size=(count, CHANNELS + 1, 2)) @ [1, 1j]
    wanted = 10 ** (WANTED_DB / 20) * np.exp(0.25j * np.pi * random.choice([1, 3, 5, 7], count))
    jammer = 10 ** (JAMMER_DB / 20) * noise[:, -1] * (np.arange(count) >= JAMMER_START)
    waves = np.column_stack([wanted, jammer]) @ steering([WANTED_ANGLE, JAMMER_ANGLE], CHANNELS).T
    samples = waves + noise[:, :CHANNELS]
    gain = PEAK / np.abs(samples.view(np.float64)).max()
    return Capture((gain * samples).astype(np.complex64), gain * wanted)


def demo_design() -> Design:
    return Design.from_dict(
        {
            "name": "finder",
            "algorithm": "svd",
            "channels": CHANNELS,
            "complex": True,
            "sources": "auto",
            "window": {"kind": "hopping", "length": HOP},
            "array": {"spacing": 0.5},
            "directions": {"max_sources": 2},
            "beam": {"look": WANTED_ANGLE},
            "fixed": {"word_bits": 20},
            "hdl": {"cells": 2},
        }
    )


def ratio_db(signal: Array, wanted: Array) -> Array:
    """For each hop, the wanted signal's power over that of all else in `signal`."""
    powers = (
        np.square(np.abs(x)).reshape(HOPS, HOP).mean(axis=1) for x in (wanted, signal - wanted)
    )
    return np.asarray(10 * np.log10(np.divide(*powers)))
