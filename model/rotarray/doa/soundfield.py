"""What the two searches for sound share: an array's responses in each band, from above too."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rotarray.doa.geometry import Geometry
from rotarray.support.arguments import Array

STEEPEST = 80.0
"""Degrees of elevation. Sound that arrives more steeply has no bearing to speak of."""

_AZIMUTH_STEP = 2.0
_ELEVATION_STEP = 10.0


@dataclass(frozen=True, eq=False)
class SoundField:
    """Microphones in metres. Unless they lie on a line or state an elevation, it is searched."""

    geometry: Geometry
    wavelengths: Array

    @cached_property
    def is_circle(self) -> bool:
        return bool(np.ptp(self.geometry.sector) > 270)

    @cached_property
    def elevations(self) -> Array:
        geometry = self.geometry
        if geometry.elevation or not self.is_circle:
            return np.array([geometry.elevation])
        # A flat array hears the same from below as from above.
        lowest = -STEEPEST if np.ptp(geometry.positions[:, 2]) else 0.0
        return np.arange(lowest, STEEPEST + 1, _ELEVATION_STEP)

    @cached_property
    def azimuths(self) -> Array:
        """Over the sector, with both of its ends."""
        first, last = self.geometry.sector
        beam = np.degrees(self.wavelengths.min() / self.geometry.aperture)
        step = np.clip(beam / 8, _AZIMUTH_STEP / 4, _AZIMUTH_STEP)
        return np.linspace(first, last, 1 + round((last - first) / step))

    @cached_property
    def grid(self) -> Array:
        """Points × (azimuth, elevation); the azimuth changes fastest."""
        return np.stack(np.meshgrid(self.azimuths, self.elevations), axis=-1).reshape(-1, 2)

    def responses(self, directions: Array, bands: slice | int = slice(None)) -> Array:
        """Bands × channels × directions, of unit length, for rows of (azimuth, elevation)."""
        paths = self.geometry.path_differences(directions[:, 0], directions[:, 1])
        turns = paths / np.asarray(self.wavelengths[bands])[..., None, None]
        return np.asarray(np.exp(2j * np.pi * turns) / np.sqrt(len(paths)))

    def diffuse(self) -> Array:
        """Bands × channels × channels: the coherence of sound that comes from everywhere."""
        places = self.geometry.positions
        distances = np.linalg.norm(places[:, None] - places, axis=-1)
        return np.asarray(np.sinc(2 * distances / self.wavelengths[:, None, None]))
