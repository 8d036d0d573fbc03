"""The directions that a search visits, and the words in which it gives its answers."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.design.bearings import STEPS
from rotarray.doa.geometry import Geometry
from rotarray.errors import InputError
from rotarray.fixed.formats import Format

ANGLE = Format(16, 7)
"""Degrees."""
FIT = Format(16, 14)
MISSING = ANGLE.min_code
"""The angle and the fit of a place that no source fills."""
LEVEL_BITS = 24
"""Of the unsigned curve whose peaks are the answers."""

_FEWEST_STEPS_PER_BEAM = 4


@dataclass(frozen=True)
class Grid:
    """`points` angles from the code `first` on, 2^`step_shift` codes apart.

    If it `wraps`, the first point follows the last. Otherwise a curve on it is mirrored at both
    ends, as a line array's is.
    """

    first: int
    step_shift: int
    points: int
    wraps: bool

    @property
    def step(self) -> float:
        return (1 << self.step_shift) * ANGLE.lsb

    @property
    def span(self) -> int:
        """Codes in one lap of a grid that wraps."""
        return self.points << self.step_shift

    @property
    def angles(self) -> NDArray[Any]:
        return self.first * ANGLE.lsb + self.step * np.arange(self.points)

    def __str__(self) -> str:
        first, last = self.angles[[0, -1]]
        return f"{self.points} points, {first:g}° to {last:g}° in steps of {self.step:g}°"


def default_step(geometry: Geometry, steps_per_beam: int, coarsest: float) -> float:
    """The step nearest to this share of the beam of an array in wavelengths."""
    wanted = math.degrees(1 / geometry.aperture) / steps_per_beam
    return min(coarsest, min(STEPS, key=lambda step: abs(math.log(step / wanted))))


def grid_for(geometry: Geometry, step: float, *, is_one_band: bool) -> Grid:
    """The sector of an array in wavelengths, with the ends joined where they respond alike."""
    beam = math.degrees(1 / geometry.aperture)
    if step * _FEWEST_STEPS_PER_BEAM > beam:
        can_refine = STEPS[0] * _FEWEST_STEPS_PER_BEAM <= beam
        cure = "Lower directions.step, or check" if can_refine else "Check"
        raise InputError(
            f"the array is {geometry.aperture:.4g} wavelengths across, so a search in steps of "
            f"{step:g}° would miss its peaks. {cure} the unit in [array]: wavelengths, or metres "
            "with [stft]."
        )
    first, last = geometry.sector
    ends = geometry.steering([first, last])
    ends_meet = abs(np.vdot(*ends.T)) > (1 - 1e-9) * geometry.channels
    wraps = last - first > 270 or bool(is_one_band and ends_meet)
    steps = round((last - first) / step)
    step_shift = round(math.log2(step)) + ANGLE.fraction
    return Grid(round(first / ANGLE.lsb), step_shift, steps if wraps else steps + 1, wraps)
