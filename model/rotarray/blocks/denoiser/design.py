"""What a denoiser's design may say, and the tracker's design that follows from it."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from rotarray.blocks.denoiser.whitening import fit_whitening, whitened_level
from rotarray.design.file import keys_of
from rotarray.design.schema import MAX_WINDOW, Design, DesignFile, Fixed, Hdl, Level, Table
from rotarray.errors import InputError
from rotarray.recordings import Recording, open_recording
from rotarray.support.files import FileName
from rotarray.support.guard import guarded

MAX_TAPS = 32
MAX_WHITENING = 32
MAX_INPUT_BITS = 24
USUAL_WHITENING = 8

SAFETY = math.sqrt(2)
"""The threshold over the noise's singular values. Its square makes the gain a shift."""


class Memory(Table):
    kind: Literal["exponential"] = "exponential"
    length: Annotated[int, Field(ge=2, le=MAX_WINDOW)] = 48


class KnownNoise(Table):
    level: Level
    whitening: list[float] | None = None


class DenoiserDesign(DesignFile):
    """A denoiser's design file. Make one with `load_denoiser` or `DenoiserDesign.from_dict`."""

    algorithm: Literal["denoiser"]
    taps: Annotated[int, Field(ge=2, le=MAX_TAPS)] = 8
    gain: Literal["ls", "mv"] = "mv"
    full_scale: Level = 1.0
    noise: KnownNoise
    window: Memory = Memory()
    fixed: Fixed = Fixed()
    hdl: Hdl = Hdl()

    def threshold_for(self, noise_level: float) -> float:
        """The tracker's threshold for whitened noise of this RMS value."""
        return SAFETY * math.sqrt(self.window.length) * noise_level

    def tracker(self) -> Design:
        """The ULV tracker inside, whose snapshots are the delay line, oldest sample first."""
        shared = self.model_dump(include={"full_scale", "window", "fixed", "hdl"})
        threshold = self.threshold_for(self.noise.level)
        own = {"algorithm": "ulv", "channels": self.taps, "threshold": threshold}
        return Design.from_dict({"name": f"{self.name}_ulv", **own, **shared})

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
        if self.noise.level > self.full_scale:
            raise InputError(
                f"noise.level = {self.noise.level:g} is above full_scale = {self.full_scale:g}. "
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
            keys["noise"] = _measured(noise, Path(path).parent)
        return DenoiserDesign.from_dict(keys)


def _measured(noise: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The level and the whitening filter of the recording that [noise] names."""
    order = noise.get("order", USUAL_WHITENING)
    if noise.keys() - {"recording", "order"} or not isinstance(noise.get("recording"), str):
        raise InputError(
            '[noise] takes either recording = "noise.wav" and order, or level and whitening.'
        )
    if type(order) is not int or not 0 <= order <= MAX_WHITENING:
        raise InputError(f"noise.order is not allowed. Give 0 (white) to {MAX_WHITENING}.")
    path = folder / noise["recording"]
    return measured_noise(open_recording(path, channels=1, is_complex=False), order)


def measured_noise(recording: Recording, order: int) -> dict[str, Any]:
    """The [noise] table for a recording of the noise alone."""
    whitening = fit_whitening(recording, order)
    return {"level": float(whitened_level(recording, whitening)[0]), "whitening": whitening or None}
