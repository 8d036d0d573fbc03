"""The `[beam]` table, and what it asks of the rest of a design."""

from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from rotarray.design.table import Table
from rotarray.errors import InputError

if TYPE_CHECKING:
    from rotarray.design.schema import Design


class Beam(Table):
    """Needs a hopping window, and goes with neither `bands`, [stft] nor `directions.smoothing`."""

    look: Annotated[float | None, Field(ge=-360, le=360)] = None
    """Unit gain in this direction, in degrees (MVDR). Needs [array] and complex samples."""
    reference: Annotated[int | None, Field(ge=0, le=63)] = None
    """Or unit weight on this channel, from 0: power inversion, and the least-squares canceller."""
    weight_bits: Annotated[int, Field(ge=10, le=28)] = 18
    """Each part of a weight."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.look is None) == (self.reference is None):
            raise InputError(
                "[beam] needs either look, a direction in degrees, or reference, a channel "
                "counted from 0, but not both."
            )
        return self


def check_beam(design: "Design") -> None:
    """Raise `InputError` unless the design's other keys suit its `[beam]`."""
    beam = design.beam
    if beam is None:
        return
    if design.window.kind != "hopping":
        raise InputError('[beam] takes its weights from a covariance. Use window.kind = "hopping".')
    conflicts = {
        "bands": design.bands != 1,
        "[stft]": design.stft is not None,
        "directions.smoothing": design.directions is not None and design.directions.smoothing,
    }
    for key, is_set in conflicts.items():
        if is_set:
            raise InputError(f"[beam] filters all the channels of one stream. Remove it, or {key}.")
    if beam.reference is not None and beam.reference >= design.channels:
        raise InputError(
            f"beam.reference = {beam.reference} is not a channel. Give 0 to {design.channels - 1}."
        )
    if beam.look is not None and design.array is None:
        raise InputError(
            "beam.look needs to know where the elements stand. Add [array], with spacing or "
            "positions, or give beam.reference in its place."
        )
    if beam.look is not None and not design.complex:
        raise InputError(
            "beam.look needs phases, which real samples lack. Set complex = true for I/Q "
            "samples, or give beam.reference in its place."
        )
