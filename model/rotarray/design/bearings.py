"""The `[directions]` and `[stft]` tables, and what they ask of the rest of a design."""

import math
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from rotarray.design.table import Table
from rotarray.errors import InputError

if TYPE_CHECKING:
    from rotarray.design.schema import Design

STEPS = (0.125, 0.25, 0.5, 1.0, 2.0, 4.0)
"""Degrees between the points of a search. A power of two makes an angle a shifted index."""

MOST_BINS = 1024


class Directions(Table):
    """Needs [array]."""

    max_sources: Annotated[int, Field(ge=1, le=16)] = 3
    """Places in an answer."""
    elevation: Annotated[float, Field(ge=-85, le=85)] = 0.0
    """Degrees by which the sources stand above the array's plane."""
    smoothing: Annotated[int | None, Field(ge=2, le=64)] = None
    """Uniform lines with a hopping window: the length of the subarrays to average, forward and
    backward. The basis then has that many rows, and gains may differ by 8 times at most."""
    every: Annotated[int, Field(ge=1, le=65_536)] = 1
    """Results of a band from one search to the next."""
    step: float | None = None
    """Degrees between the table's points: 0.125, 0.25, ... 4; by default by the aperture."""
    table_bits: Annotated[int, Field(ge=8, le=16)] = 16
    """Each part of a response."""
    memory: Annotated[float | None, Field(ge=0.01, le=600)] = None
    """With [stft]: seconds for which a vote counts; by default 2."""

    @field_validator("step")
    @classmethod
    def _check_step(cls, step: float | None) -> float | None:
        if step is not None and step not in STEPS:
            choices = ", ".join(f"{choice:g}" for choice in STEPS)
            raise InputError(f"directions.step = {step:g} is not allowed. Give one of {choices}.")
        return step


class Stft(Table):
    """For sound: samples are real, [array] is in metres, and the window counts frames."""

    sample_rate: Annotated[float, Field(ge=1, le=1e9)]
    """In Hz."""
    size: Annotated[int, Field(ge=16, le=4096)] = 512
    """Samples in a Hann frame, a power of two. Frames overlap by half."""
    band: list[float]
    """[low, high] in Hz. Each bin in it is a band."""
    speed: Annotated[float, Field(ge=1, le=1e9)] = 343.0
    """Of the waves, in m/s."""
    bin_bits: Annotated[int | None, Field(ge=8, le=28)] = None
    """Each part of a bin; by default `input_bits` + ½·log₂ `size`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.size.bit_count() != 1:
            below = 1 << (self.size.bit_length() - 1)
            raise InputError(
                f"stft.size = {self.size} is not a power of two. Give {below} or {2 * below}."
            )
        if len(self.band) != 2 or not 0 < self.band[0] < self.band[1]:
            raise InputError(
                "stft.band is not a range of frequencies. Give [low, high] in Hz, with "
                "0 < low < high, as in [1000, 3500]."
            )
        if self.band[1] > self.sample_rate / 2:
            raise InputError(
                f"stft.band ends at {self.band[1]:g} Hz, above half the sample rate. "
                f"End it at {self.sample_rate / 2:g} Hz or below, or correct stft.sample_rate."
            )
        if not 1 <= len(self.bins) <= MOST_BINS:
            cure = "Narrow it, or lower" if self.bins else "Widen it, or raise"
            raise InputError(
                f"stft.band holds {len(self.bins)} of the bins, which are "
                f"{self.sample_rate / self.size:g} Hz apart, and must hold 1 to {MOST_BINS}. "
                f"{cure} stft.size."
            )
        return self

    @property
    def bins(self) -> range:
        """Those in the band. The one at half the rate is real, so it tells no direction."""
        low, high = (edge * self.size / self.sample_rate for edge in self.band)
        return range(max(math.ceil(low), 1), min(math.floor(high) + 1, self.size // 2))


def check_bearings(design: "Design") -> None:
    """Raise `InputError` unless the design's other keys suit its `[directions]` and `[stft]`."""
    directions = design.directions
    if directions is None:
        if design.stft is not None:
            raise InputError("[stft] serves to find talkers. Add [array] and [directions].")
        return
    if design.array is None:
        raise InputError(
            "[directions] needs to know where the elements stand. Add [array], with spacing or "
            "positions."
        )
    if design.firmware.arithmetic != "fixed":
        raise InputError(
            '[directions] runs in fixed point. Remove firmware.arithmetic = "float32".'
        )
    if design.stft is not None:
        _check_sound(design, directions)
    elif not design.complex:
        raise InputError(
            "[directions] needs phases, which real samples lack. Set complex = true for I/Q "
            "samples, or add [stft] for sound."
        )
    elif directions.memory is not None:
        raise InputError("directions.memory applies to the votes of [stft] only. Remove it.")
    if directions.smoothing is not None:
        _check_smoothing(design, directions.smoothing)


def _check_sound(design: "Design", directions: Directions) -> None:
    if design.complex:
        raise InputError("[stft] takes real samples. Set complex = false, or remove [stft].")
    conflicts = {
        "bands": design.bands != 1,
        "output": design.output != "rank",
        "[noise]": design.noise is not None,
        "hdl.lanes": (design.hdl.lanes or 1) != 1,
        "directions.every": directions.every != 1,
    }
    for key, is_set in conflicts.items():
        if is_set:
            raise InputError(f"{key} does not apply to the bands that [stft] makes. Remove it.")


def _check_smoothing(design: "Design", length: int) -> None:
    assert design.array is not None
    if length > design.channels:
        raise InputError(
            f"directions.smoothing = {length} is longer than the array. "
            f"Give 2 to {design.channels}; about three quarters of the channels serves well."
        )
    steps = np.diff(design.array.geometry(design.channels).positions, axis=0)
    if np.abs(steps - steps[0]).max() > 1e-3 * np.abs(steps[0]).max():
        raise InputError(
            "directions.smoothing needs a uniform line: on other arrays it makes ghosts. "
            "Remove it, or give array.spacing."
        )
    if design.window.kind != "hopping":
        raise InputError(
            'directions.smoothing adds up parts of a covariance. Use window.kind = "hopping".'
        )
    if design.noise is not None:
        raise InputError("directions.smoothing needs white noise. Remove it, or [noise].")
