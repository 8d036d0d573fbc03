"""Where an array's elements stand, and how they respond to a plane wave."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.support.arguments import Array, as_count, as_numbers

WIDEST_APERTURE = 500.0
"""In wavelengths. The search grid grows with it."""

_COARSEST_STEP = 0.25
_STEPS_PER_BEAM = 32
_ALIKE = 1e-6


@dataclass(frozen=True, eq=False)
class Geometry:
    """Element positions x, (x, y) or (x, y, z), one row for each channel.

    A direction θ turns from +y, which is broadside, towards +x, and all sources stand `elevation`
    degrees above the x–y plane. Positions are in wavelengths, or in metres for sound.
    """

    positions: Array
    elevation: float = 0.0

    def __post_init__(self) -> None:
        given = as_numbers(self.positions, "the list of positions")
        rows = given[:, None] if given.ndim == 1 else given
        if rows.ndim != 2 or len(rows) < 2 or not 1 <= rows.shape[1] <= 3 or rows.dtype.kind == "c":
            raise InputError(
                f"the positions are {given.dtype} of shape {given.shape}. "
                "Give one row of real x, or x y, or x y z for each of two or more elements."
            )
        if not np.ptp(rows[:, :2], axis=0).any():
            raise InputError("all elements have the same x and y. Give each its own position.")
        if not abs(self.elevation) < 90:
            raise InputError(f"the elevation is {self.elevation:g}°. Give one between ±90°.")
        padded = np.pad(rows.astype(np.float64), ((0, 0), (0, 3 - rows.shape[1])))
        object.__setattr__(self, "positions", padded)

    @classmethod
    def line(cls, channels: int, spacing: float = 0.5) -> Self:
        """A uniform line array: element k at x = k·spacing."""
        check_spacing(spacing)
        return cls(spacing * np.arange(as_count(channels, "channels", 2)))

    def in_wavelengths(self, wavelength: float) -> Self:
        """The same array, measured in units of `wavelength`."""
        return type(self)(self.positions / wavelength, self.elevation)

    def can_keep(self, channels: Array) -> bool:
        """Whether these elements alone still tell directions apart."""
        return len(channels) > 1 and bool(np.ptp(self.positions[channels, :2], axis=0).any())

    def only(self, channels: Array) -> Self:
        """The array of these elements alone."""
        return type(self)(self.positions[channels], self.elevation)

    @property
    def channels(self) -> int:
        return len(self.positions)

    @property
    def spacing(self) -> float | None:
        """The step of a uniform line along +x that lies in the sources' plane, or None."""
        steps = np.diff(self.positions, axis=0)
        step = float(steps[:, 0].mean())
        is_uniform = np.abs(steps - [step, 0, 0]).max() <= _ALIKE * step
        return step if is_uniform and not self.elevation else None

    def line_spacing(self) -> float:
        """`spacing`, for ESPRIT, which cannot do without."""
        if self.spacing is None:
            raise InputError("ESPRIT needs a uniform line array along x. Use the method music.")
        return self.spacing

    @property
    def aperture(self) -> float:
        """The largest distance between two elements."""
        return float(np.linalg.norm(self.positions[:, None] - self.positions, axis=-1).max())

    @property
    def sector(self) -> tuple[float, float]:
        """The directions that the array tells apart: one side of a line, or the whole circle."""
        plan = self.positions[:, :2] - self.positions[:, :2].mean(axis=0)
        _, extents, axes = np.linalg.svd(plan, full_matrices=False)
        if extents[1] > _ALIKE * extents[0]:
            return -180.0, 180.0
        tilt = round(math.degrees(math.atan2(axes[0, 1], axes[0, 0])), 9)
        broadside = 90 - (tilt + 90) % 180
        return broadside - 90, broadside + 90

    def steering(self, angles: ArrayLike) -> Array:
        """The channels × angles response to plane waves, for positions in wavelengths."""
        return np.asarray(np.exp(2j * np.pi * self.path_differences(angles, self.elevation)))

    def path_differences(self, angles: ArrayLike, elevations: ArrayLike) -> Array:
        """Channels × angles: by how much a plane wave reaches each element before the origin."""
        azimuth, elevation = np.radians(np.broadcast_arrays(np.atleast_1d(angles), elevations))
        level = np.cos(elevation) * np.array([np.sin(azimuth), np.cos(azimuth)])
        return np.asarray(self.positions @ np.vstack([level, np.sin(elevation)]))

    def folded(self, angles: Array) -> Array:
        """The directions within the sector that give the same responses."""
        first, last = self.sector
        if last - first > 270:
            return np.asarray((angles + 180) % 360 - 180)
        broadside = (first + last) / 2
        return np.asarray(broadside + np.degrees(np.arcsin(np.sin(np.radians(angles - broadside)))))

    def grid(self) -> Array:
        """Equally spaced directions over the sector, many to a beam's width."""
        if self.aperture > WIDEST_APERTURE:
            raise InputError(
                f"the array is {self.aperture:.4g} wavelengths across, and the search covers up to "
                f"{WIDEST_APERTURE:g}. Check the unit: wavelengths, or metres for sound."
            )
        first, last = self.sector
        step = math.degrees(1 / max(self.aperture, _ALIKE)) / _STEPS_PER_BEAM
        return np.linspace(first, last, 1 + math.ceil((last - first) / min(step, _COARSEST_STEP)))

    def aliases(self) -> bool:
        """Whether two directions that are not neighbours give the same response.

        For a uniform line this is a spacing above half a wavelength. Other arrays are searched
        for a grating lobe within 0.1 dB of the main one.
        """
        if self.spacing is not None:
            return self.spacing > 0.5 + _ALIKE
        grid, is_circle = self.grid()[:-1:2], np.ptp(self.sector) > 270
        if not is_circle:
            # The two ends of any line on a half-wavelength lattice meet, which does no harm.
            grid = grid[np.abs(grid - np.mean(self.sector)) < 75]
        responses = self.steering(grid) / math.sqrt(self.channels)
        for response in responses.T[:: max(1, responses.shape[1] // 180)]:
            is_alike = np.abs(response.conj() @ responses) > 10 ** (-0.1 / 20)
            before = np.concatenate([[is_circle and is_alike[-1]], is_alike[:-1]])
            if np.count_nonzero(is_alike & ~before) > 1:
                return True
        return False


def check_spacing(spacing: float) -> None:
    if not 0 < spacing < math.inf:
        raise InputError(f"the elements are {spacing:g} apart. Give a distance above 0.")
