"""What a design may say. Everything derived from it is in `rotarray.blocks.tracker.plan`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, ValidationError, field_validator, model_validator

from rotarray.design.beam import Beam, check_beam
from rotarray.design.bearings import Directions, Stft, check_bearings
from rotarray.design.hopping_keys import check_hopping_keys
from rotarray.design.identifiers import check_identifier
from rotarray.design.input import Input
from rotarray.design.messages import explain
from rotarray.design.sensor_array import SensorArray
from rotarray.design.svd_keys import check_sources, check_svd_keys
from rotarray.design.table import Table as Table
from rotarray.errors import InputError

FORMAT = 1
MAX_CHANNELS = 64
MAX_WINDOW = 65_536
MAX_BANDS = 1024
MAX_DELAY_LINE = 1 << 26
"""Samples in the delay lines of all bands together."""

WordBits = Annotated[int, Field(ge=8, le=32)]
OverrideBits = Annotated[int | None, Field(ge=4, le=32)]
Level = Annotated[float, Field(ge=1e-100, le=1e100)]


class Window(Table):
    kind: Literal["sliding", "exponential", "hopping"]
    """`sliding` and `exponential` give a result each snapshot, and `hopping` one each hop. In an
    exponential window the snapshot of age k has weight βᵏ, with β² = 1 − 1/`length`."""
    length: Annotated[int, Field(ge=1, le=MAX_WINDOW)]
    """Snapshots of each band. A sliding design may store 2²⁶ samples in all. A hopping window's
    sums must fit 64 bits: 2·`input_bits` + log₂ `length`, and one more if complex."""
    hop: int | None = None
    """Hopping only: snapshots between results, a divisor of `length`; by default `length`."""
    refresh: Annotated[int | None, Field(ge=0, le=1 << 24)] = None
    """Sliding only: snapshots between refreshes, by default 5 to 8 windows. With 0, errors grow
    without limit."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kind == "exponential" and self.length < 2:
            raise InputError("window.length = 1 forgets everything. Give at least 2.")
        if self.kind != "sliding" and self.refresh is not None:
            raise InputError("window.refresh applies to a sliding window only. Remove it.")
        if self.refresh and self.refresh < self.length:
            raise InputError(
                f"window.refresh = {self.refresh} is shorter than the window. "
                f"Give at least {self.length}, or 0 for no refresh."
            )
        return self


class Fixed(Table):
    input_bits: Annotated[int, Field(ge=4, le=32)] = 16
    """Each real or imaginary part of a sample."""
    word_bits: WordBits = 24
    """The default of the factor's, the basis's and the coefficients' bits."""
    factor_bits: OverrideBits = None
    """The triangular factor, the threshold and the output."""
    factor_integer_bits: Annotated[int | None, Field(ge=1, le=32)] = None
    """With the sign; by default from the overflow bound. Fewer gain precision, but can saturate and
    raise the flag. Not for a hopping window."""
    basis_bits: OverrideBits = None
    """The basis."""
    coefficient_bits: OverrideBits = None
    """Cosines and sines."""
    rotator: Literal["multiplier", "cordic"] = "multiplier"
    """How rotations are made. CORDIC needs no hardware multiplier, and its bits differ."""
    rounding: Literal["half_up", "truncate"] = "half_up"
    """Of stored results."""


class Noise(Table):
    """Coloured noise. Only its shape counts: it is scaled to a mean power of 1 a channel. In place
    of `factor`, `recording` may name a recording of the noise alone."""

    factor: list[list[float]]
    """The lower triangular L whose L·Lᴴ is the noise's covariance; or the name of its file."""
    factor_imag: list[list[float]] | None = None
    """The imaginary parts of those rows."""
    whiten: bool | None = None
    """Multiply each snapshot by L⁻¹, so that results are in whitened coordinates. ULV and the SVD
    always do. SURV by default starts from `threshold`·L instead, which costs nothing."""

    def matrix(self) -> NDArray[Any]:
        """The Cholesky factor as an array."""
        real = np.array(self.factor, np.float64)
        return real if self.factor_imag is None else real + 1j * np.array(self.factor_imag)


class Hdl(Table):
    cells: Annotated[int | None, Field(ge=1, le=MAX_CHANNELS)] = None
    """Fold the array onto fewer cells than channels; the bits stay the same."""
    lanes: int | None = None
    """Hopping only: samples in one input beat, a divisor of `channels`; by default 1."""
    framing: bool = False
    """Add `s_axis_tlast`, by which the Verilog keeps in step, and tag the results."""
    family: Literal["ecp5", "xc7", "ultrascale"] = "ecp5"
    """Whose DSP blocks `explain` and `explore` count: 18 × 18, 25 × 18 or 27 × 18."""


class Firmware(Table):
    arithmetic: Literal["fixed", "float32"] = "fixed"
    """Of the C. Float32 is checked against floating point, not bit for bit, and is not for a
    hopping window."""


class DesignFile(Table):
    """What the design files of every kind share."""

    format: Literal[1] = 1
    """The version of this file format."""
    name: str
    """The prefix of every C symbol and Verilog module: an identifier of up to 40 characters."""

    @classmethod
    def from_dict(cls, keys: Mapping[str, Any]) -> Self:
        """A design from the nested keys of its file; bad ones raise `InputError`."""
        version = keys.get("format", FORMAT)
        if isinstance(version, int) and version > FORMAT:
            raise InputError(
                f"format = {version} is newer than this rotarray reads ({FORMAT}). "
                "Upgrade rotarray."
            )
        try:
            return cls.model_validate(dict(keys))
        except ValidationError as error:
            raise InputError(explain(error, cls)) from None

    def to_dict(self) -> dict[str, Any]:
        """The nested keys that `from_dict` takes, without the optional ones left unset."""
        keys = self.model_dump(exclude_none=True)
        return {key: value for key, value in keys.items() if value != {}}

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with dotted keys set, as in `{"fixed.word_bits": 18}`; None unsets a key."""
        keys = self.to_dict()
        for dotted, value in changes.items():
            table, _, key = dotted.rpartition(".")
            owner = keys.setdefault(table, {}) if table else keys
            if value is None:
                owner.pop(key, None)
            else:
                owner[key] = value
        return self.from_dict(keys)

    _check_name = field_validator("name")(check_identifier)


class Design(DesignFile):
    """A subspace design's file. Make one with `load_design` or `Design.from_dict`."""

    algorithm: Literal["surv", "ulv", "svd"]
    """ULV needs an exponential window; the SVD takes any but a sliding one."""
    channels: Annotated[int, Field(ge=2, le=MAX_CHANNELS)]
    """Samples in a snapshot."""
    complex: bool = False
    """Whether samples have I and Q parts."""
    threshold: Level = 0.0
    """The rank counts the singular values above this, in the recording's units. It is required
    unless `sources` stands in its place, and then reads 0."""
    sources: Literal["auto"] | int | None = None
    """SVD only, in place of `threshold`: `"auto"` counts with no noise level, and a number fixes
    the rank."""
    false_alarm: Annotated[float | None, Field(ge=1e-9, le=0.1)] = None
    """With `"auto"`: the share of results in which noise may count as a source; by default
    0.003."""
    full_scale: Level = 1.0
    """The recording's value at the input word's full scale."""
    bands: Annotated[int, Field(ge=1, le=MAX_BANDS)] = 1
    """Independent streams served in turn: row t goes to band t mod `bands`."""
    output: Literal["rank", "projection", "residual"] = "rank"
    """Also give each snapshot's part inside, or outside, the signal subspace. Not for a hopping
    window."""
    refinements: Annotated[int | None, Field(ge=1, le=8)] = None
    """ULV only: steps of inverse iteration before each rank decision; by default 1."""
    input: Input = Input()
    sweeps: Annotated[float | None, Field(ge=1, le=16)] = None
    """SVD, hopping: Jacobi sweeps for each result, which need not be whole; by default 1 to 5, by
    `channels`."""
    passes: Annotated[int | None, Field(ge=1, le=64)] = None
    """SVD, exponential: Jacobi passes for each snapshot; by default 2."""
    window: Window
    fixed: Fixed = Fixed()
    noise: Noise | None = None
    array: SensorArray | None = None
    directions: Directions | None = None
    stft: Stft | None = None
    beam: Beam | None = None
    hdl: Hdl = Hdl()
    firmware: Firmware = Firmware()

    def to_dict(self) -> dict[str, Any]:
        keys = super().to_dict()
        return keys if self.threshold else {key: keys[key] for key in keys if key != "threshold"}

    @field_validator("sources", mode="before")
    @staticmethod
    def _check_sources(value: object) -> object:
        return check_sources(value)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.input.check(self.name, self.fixed.input_bits)
        check_hopping_keys(self)
        check_svd_keys(self)
        is_sliding = self.window.kind == "sliding"
        if self.algorithm == "ulv" and is_sliding:
            raise InputError(
                'algorithm = "ulv" cannot drop snapshots from a sliding window in fixed point. '
                'Use algorithm = "surv", or window.kind = "exponential".'
            )
        if self.algorithm != "ulv" and self.refinements is not None:
            raise InputError('refinements applies to algorithm = "ulv" only. Remove it.')
        if (self.hdl.cells or 0) > self.channels:
            raise InputError(
                f"hdl.cells = {self.hdl.cells} is more than one a channel. "
                f"Give 1 to {self.channels}."
            )
        if is_sliding and self.bands * self.window.length * self.channels > MAX_DELAY_LINE:
            raise InputError(
                f"bands × window.length × channels is above {MAX_DELAY_LINE:,} stored samples. "
                'Shorten the window, or use window.kind = "exponential".'
            )
        if self.noise is not None:
            self._check_noise(self.noise)
        if self.array is not None:
            self.array.check_channels(self.channels)
        check_bearings(self)
        check_beam(self)
        return self

    def _check_noise(self, noise: Noise) -> None:
        size = self.channels
        for key, rows in (("factor", noise.factor), ("factor_imag", noise.factor_imag)):
            if rows is not None and [len(row) for row in rows] != [size] * size:
                raise InputError(f"noise.{key} must have {size} rows of {size} numbers.")
        if noise.factor_imag is not None and not self.complex:
            raise InputError("the noise factor is complex. Set complex = true, or give a real one.")
        matrix = noise.matrix()
        if np.triu(matrix, 1).any():
            raise InputError(
                "noise.factor is not lower triangular. Give L with L·Lᴴ equal to the noise "
                "covariance, as numpy.linalg.cholesky does; transpose Matlab's chol."
            )
        if np.linalg.matrix_rank(matrix) < size:
            raise InputError(
                "noise.factor is singular: some direction has no noise. "
                "Add a little white noise to the covariance before factoring it."
            )
        if self.algorithm != "surv" and noise.whiten is False:
            raise InputError(
                f'algorithm = "{self.algorithm}" can only whiten. Remove noise.whiten = false.'
            )
