"""Plane waves on a design's own array."""

import math
from typing import TYPE_CHECKING

import numpy as np

from rotarray.block.streams import Array

if TYPE_CHECKING:
    from rotarray.blocks.directions.block import DirectionsBlock

_NOISE = 0.1
"""Beside sources of amplitude 1."""
_LOUDEST = 0.2


def plane_waves(
    block: "DirectionsBlock", count: int, seed: int = 0, *, at_ends: bool = True
) -> Array:
    """Snapshots of one source and of two in turn, each scene two windows long."""
    design, grid, field = block.design, block.search.grid, block.input
    assert design.array is not None
    random, channels = np.random.default_rng(seed), design.channels
    dwell = 2 * design.window.length * block.core.design.bands
    sources = min(2, block.search.channels - 1)
    scenes = math.ceil(count / dwell)
    centres = random.uniform(0.2, 0.4, (scenes, 1)) + np.array([0, 0.4])
    angles = grid.angles[0] + np.ptp(grid.angles) * centres[:, :sources]
    if at_ends and scenes:
        angles[0, 0] = grid.angles[-1] + random.uniform(-1, 1) * grid.step

    def gaussian(*shape: int) -> Array:
        return random.normal(scale=math.sqrt(0.5), size=(*shape, 2)).view(np.complex128)[..., 0]

    rows = _NOISE * gaussian(count, channels)
    for scene in range(scenes):
        own, heard = rows[scene * dwell : (scene + 1) * dwell], angles[scene, : 1 + scene % 2]
        responses = block.search.geometries[-1].steering(heard)
        if design.stft is None:
            responses = design.array.responses(heard, channels, block.search.keys.elevation)
        own += gaussian(len(own), len(heard)) @ responses.T / np.abs(responses).max()
    # The noise stays well under the threshold, if there is one.
    quiet = design.threshold / (
        2 * _NOISE * (math.sqrt(design.window.length) + math.sqrt(channels))
    )
    rows *= min(quiet or math.inf, _LOUDEST * field.unit)
    return field.values(field.words(rows)[0])
