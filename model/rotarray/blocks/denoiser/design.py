"""What a denoiser's design may say, and the tracker's design that follows from it."""

import math
import warnings
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from rotarray.blocks.denoiser.whitening import fit_whitening, whitened_level
from rotarray.blocks.tracker.plan import Plan
from rotarray.design.file import keys_of
from rotarray.design.schema import MAX_WINDOW, Design, DesignFile, Fixed, Hdl, Level, Table
from rotarray.errors import InputError, RotarrayWarning
from rotarray.recordings import Recording, open_recording
from rotarray.support.files import FileName
from rotarray.support.guard import guarded

MAX_TAPS = 32
MAX_WHITENING = 32
MAX_INPUT_BITS = 24
USUAL_WHITENING = 8
USUAL_RATE = 8000.0
"""What the default lengths suit, and so what a design that states no rate is taken to be for."""
NOMINAL_LEVEL = 0.02
"""Of full scale: the noise of the built-in signals, for a design that states none."""

SAFETY = math.sqrt(2)
"""The threshold over the noise's singular values. Its square makes the gain a shift."""


class Memory(Table):
    kind: Literal["exponential"] = "exponential"
    """The only kind."""
    length: Annotated[int, Field(ge=2, le=MAX_WINDOW)] = 48
    """In samples."""


class KnownNoise(Table):
    """In place of `level` and `whitening`, `recording` may name a file of the noise alone, to which
    a filter of `order` 8 is fitted."""

    level: Level | None = None
    """The noise's RMS value after whitening. With `track` it is optional, and serves the first
    frame."""
    track: bool | None = None
    """Find the noise's level and colour, and follow them."""
    whitening: list[float] | None = None
    """a₁, a₂, ... of the filter 1 + a₁/z + ... that makes the noise white."""


class DenoiserDesign(DesignFile):
    """A denoiser's design file. Make one with `load_denoiser` or `DenoiserDesign.from_dict`."""

    algorithm: Literal["denoiser"]
    """The kind of design."""
    taps: Annotated[int, Field(ge=2, le=MAX_TAPS)] = 8
    """The delay line's length. The output is `taps` − 1 samples late."""
    gain: Literal["ls", "mv"] = "mv"
    """Least squares, or minimum variance."""
    floor: Annotated[float | None, Field(ge=0, le=0.99)] = None
    """The share of the input that is kept; 0.1 suits speech."""
    sample_rate: Level | None = None
    """That of `noise.recording`, or else 8000. A recording at another rate draws a warning."""
    full_scale: Level = 1.0
    """The recording's value at the input word's full scale. Inputs have at most 24 bits."""
    noise: KnownNoise
    window: Memory = Memory()
    fixed: Fixed = Fixed()
    hdl: Hdl = Hdl()

    @property
    def nominal_level(self) -> float:
        """`noise.level`, or a stand-in for it."""
        return self.noise.level or NOMINAL_LEVEL * self.full_scale

    @property
    def usual_rate(self) -> float:
        return self.sample_rate or USUAL_RATE

    def warn_of_rate(self, recording: Recording) -> None:
        """Lengths and filters count samples, so at another rate they mean something else."""
        rate = recording.sample_rate
        if rate is not None and not math.isclose(rate, self.usual_rate, rel_tol=0.01):
            stated = "is made for" if self.sample_rate else "states no sample_rate, so is taken for"
            warnings.warn(
                f"the design {stated} {self.usual_rate:g} Hz, and {recording.name} is sampled at "
                f"{rate:g} Hz. Resample it, or use a design with sample_rate = {rate:g}; "
                "`rotarray init --algorithm denoiser` proposes one.",
                RotarrayWarning,
                stacklevel=2,
            )

    def threshold_for(self, noise_level: float) -> float:
        """The tracker's threshold for whitened noise of this RMS value."""
        return SAFETY * math.sqrt(self.window.length) * noise_level

    def tracker(self) -> Design:
        """The ULV tracker inside. Its snapshots are the delay line, oldest first, or its bands."""
        shared = self.model_dump(include={"full_scale", "window", "fixed", "hdl"})
        threshold = self.threshold_for(self.nominal_level)
        own = {"algorithm": "ulv", "channels": self.taps, "threshold": threshold}
        tracker = Design.from_dict({"name": f"{self.name}_ulv", **own, **shared})
        if not self.noise.track:
            return tracker
        # One band can reach √taps times full scale, yet the snapshot's norm is what it was.
        growth, factor = (self.taps.bit_length() + 1) // 2, Plan(tracker).factor
        # Cut bands are faint, so a bit moves from the top to the bottom. Sound whose RMS value
        # passes half of full scale may then saturate, and is flagged.
        integer_bits = self.fixed.factor_integer_bits or factor.bits - factor.fraction - 1
        return tracker.changed(
            {
                "full_scale": self.full_scale * 2**growth,
                "fixed.input_bits": self.fixed.input_bits + growth,
                "fixed.factor_integer_bits": max(integer_bits - growth, 1),
            }
        )

    @classmethod
    def around(cls, tracker: Design) -> Self:
        """The denoiser for white noise that a real ULV tracker's design stands for."""
        if tracker.algorithm != "ulv" or tracker.complex or tracker.bands > 1 or tracker.noise:
            raise InputError(
                'this tracker cannot denoise. Give a design with algorithm = "denoiser", or a real '
                'one with algorithm = "ulv" and neither bands nor [noise].'
            )
        shared = tracker.model_dump(include={"name", "full_scale", "fixed", "hdl"})
        shared["hdl"].pop("framing")
        length = tracker.window.length
        return cls.from_dict(
            {
                "algorithm": "denoiser",
                "taps": tracker.channels,
                "window": {"length": length},
                "noise": {"level": tracker.threshold / (SAFETY * math.sqrt(length))},
                **shared,
            }
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.name) > 36:
            raise InputError("a denoiser's name takes a suffix. Give at most 36 characters.")
        if self.fixed.input_bits > MAX_INPUT_BITS:
            raise InputError(f"fixed.input_bits is too wide. Give at most {MAX_INPUT_BITS}.")
        if self.noise.level is None and not self.noise.track:
            raise InputError(
                'noise.level is missing. Give it, or recording = "noise.wav", or track = true.'
            )
        if self.nominal_level > self.full_scale:
            raise InputError(
                f"noise.level = {self.nominal_level:g} is above full_scale = {self.full_scale:g}. "
                "Give the noise's RMS value in the recording's units, where audio is within ±1."
            )
        whitening = self.noise.whitening or []
        if len(whitening) > MAX_WHITENING:
            raise InputError(f"noise.whitening is too long. Give at most {MAX_WHITENING} numbers.")
        if np.abs(np.roots([1, *whitening])).max(initial=0) >= 1:
            raise InputError(
                "noise.whitening has no stable inverse. Give a₁, a₂, ... of a prediction-error "
                'filter 1 + a₁/z + ..., or recording = "noise.wav" in its place.'
            )
        self.tracker()
        return self


@guarded
def load_denoiser(path: FileName) -> DenoiserDesign:
    """Read and check a denoiser's design file. A noise recording is found beside it."""
    with keys_of(path) as keys:
        noise = keys.get("noise")
        if isinstance(noise, dict) and ("recording" in noise or "order" in noise):
            keys |= _measured(noise, Path(path).parent, keys.get("sample_rate"))
        return DenoiserDesign.from_dict(keys)


def _measured(noise: dict[str, Any], folder: Path, stated_rate: object) -> dict[str, Any]:
    """The rate, the level and the whitening filter of the recording that [noise] names."""
    order = noise.get("order", USUAL_WHITENING)
    if noise.keys() - {"recording", "order", "track"} or not isinstance(
        noise.get("recording"), str
    ):
        raise InputError(
            '[noise] takes either recording = "noise.wav" and order, or level and whitening.'
        )
    if type(order) is not int or not 0 <= order <= MAX_WHITENING:
        raise InputError(f"noise.order is not allowed. Give 0 (white) to {MAX_WHITENING}.")
    path = folder / noise["recording"]
    recording = open_recording(path, channels=1, is_complex=False)
    rate = recording.sample_rate
    if rate and stated_rate not in (None, rate):
        raise InputError(
            f"sample_rate = {stated_rate}, and {recording.name} is sampled at {rate:g} Hz. "
            "Resample the noise, or leave out the key."
        )
    table = measured_noise(recording, order) | {"track": noise.get("track")}
    return {"noise": table, "sample_rate": rate or stated_rate}


def measured_noise(recording: Recording, order: int) -> dict[str, Any]:
    """The [noise] table for a recording of the noise alone."""
    whitening = fit_whitening(recording, order)
    return {"level": float(whitened_level(recording, whitening)[0]), "whitening": whitening or None}
