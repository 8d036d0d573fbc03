"""The `[array]` table: where the elements stand, and each channel's gain."""

from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from rotarray.design.table import Table
from rotarray.errors import InputError

if TYPE_CHECKING:
    from rotarray.doa.geometry import Geometry


class SensorArray(Table):
    """Lengths are in wavelengths, or in metres for sound. A gain is [real, imaginary]."""

    spacing: Annotated[float | None, Field(ge=1e-6, le=1e3)] = None
    """A uniform line along x, with this step."""
    positions: list[list[float]] | None = None
    """Or [x, y] for each channel."""
    gains: list[list[float]] | None = None
    """Each channel's gain, or the name of the file that `rotarray calibrate` wrote. Only their
    ratios count, but for the level of a beam."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.spacing is None) == (self.positions is None):
            raise InputError(
                "[array] needs either spacing, for a uniform line, or positions = [[x, y], ...], "
                "but not both."
            )
        if any(len(row) != 2 for row in self.positions or ()):
            raise InputError("array.positions has a row that is no pair. Write each as [x, y].")
        if any(len(row) != 2 for row in self.gains or ()):
            raise InputError(
                "array.gains has a row that is no pair. Write each as [real, imaginary], or "
                'name the file that `rotarray calibrate` wrote: gains = "gains.csv".'
            )
        return self

    def check_channels(self, channels: int) -> None:
        """Raise `InputError` unless this describes an array of `channels` elements."""
        if self.positions is not None and len(self.positions) != channels:
            raise InputError(
                f"array.positions has {len(self.positions)} elements, but channels = {channels}. "
                "Give one [x, y] for each channel, in the recording's order."
            )
        self.geometry(channels)
        self.gain_values(channels)

    def geometry(self, channels: int, elevation: float = 0.0) -> "Geometry":
        from rotarray.doa.geometry import Geometry  # rotarray.doa imports this package.

        if self.spacing is None:
            return Geometry(np.array(self.positions), elevation)
        return Geometry(self.spacing * np.arange(channels), elevation)

    def gain_values(self, channels: int) -> NDArray[Any]:
        """Each channel's complex gain, as given; 1 if none is."""
        from rotarray.doa.gains import as_gains

        if self.gains is None:
            return np.ones(channels, np.complex128)
        return as_gains([complex(*pair) for pair in self.gains], channels, "array.gains")

    def responses(self, angles: ArrayLike, channels: int, elevation: float = 0.0) -> NDArray[Any]:
        """The channels × angles response to plane waves, gains included."""
        ideal = self.geometry(channels, elevation).steering(angles)
        return np.asarray(self.gain_values(channels)[:, None] * ideal)
