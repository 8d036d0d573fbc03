"""The flags that describe an array, which `doa` and `calibrate` share."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Group, Parameter

from rotarray.errors import InputError

if TYPE_CHECKING:
    from rotarray.doa import Geometry
    from rotarray.recordings import Recording


@dataclass(frozen=True, kw_only=True)
class ArrayOptions:
    """An array, in one of three ways.

    Parameters
    ----------
    spacing
        Wavelengths between the elements of a uniform line array, for complex snapshots.
    pitch
        Metres between the microphones of a uniform line array. Needs --band.
    band
        The lowest and highest frequency of sound to use, in Hz.
    positions
        Any other array: a row of x y z for each channel, in wavelengths, or metres with --band.
    elevation
        Degrees by which the sources stand above the x-y plane. For sound, doa finds it.
    speed
        The speed of sound in metres a second, if not 343.
    """

    spacing: float | None = None
    pitch: float | None = None
    band: tuple[float, float] | None = None
    positions: Path | None = None
    elevation: float = 0.0
    speed: float | None = None

    def check(self) -> None:
        if [self.spacing, self.pitch, self.positions].count(None) != 2:
            raise InputError(
                "describe the array in one way: --spacing WAVELENGTHS, "
                "--pitch METRES with --band LO HI, or --positions FILE."
            )
        if self.band is None and (self.pitch is not None or self.speed is not None):
            raise InputError("--pitch and --speed are for sound. Add --band LO HI, in Hz.")
        if self.band is not None and self.spacing is not None:
            raise InputError("a band has many wavelengths. Give --pitch in metres, not --spacing.")

    def geometry(self, recording: "Recording") -> "Geometry":
        from rotarray.doa import Geometry
        from rotarray_flow.apps.doa.positions import read_positions

        if recording.channels < 2:
            raise InputError(f"{recording.name} has one channel. Directions need two or more.")
        if self.positions is None:
            places = Geometry.line(recording.channels, self.spacing or self.pitch or 0.0).positions
        else:
            places = read_positions(self.positions)
        return Geometry(places, self.elevation)

    def speed_of_sound(self) -> float:
        from rotarray.doa.wideband import SPEED_OF_SOUND

        return SPEED_OF_SOUND if self.speed is None else self.speed


ArrayFlags = Annotated[
    ArrayOptions | None, Parameter(name="*", group=Group("The array", sort_key=0))
]
