"""The one protocol of every denoiser engine: push samples, get samples, keep the state."""

import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotarray.blocks.denoiser.design import DenoiserDesign
from rotarray.blocks.denoiser.plan import FEWEST_NOISE_LSBS, DenoiserPlan
from rotarray.errors import InputError, RotarrayWarning
from rotarray.support.arguments import as_numbers
from rotarray.support.closable import Closable


@dataclass(frozen=True, eq=False)
class Denoised:
    """One result for each sample pushed. Fixed-point values are exact."""

    output: NDArray[np.float64]
    """In the recording's units, `plan.delay` samples late."""
    overflow: NDArray[np.bool_]
    """Whether that sample, or any value computed as it came in, was clipped."""


class DenoiserEngine(Closable, ABC):
    """A running denoiser. Results do not depend on how a recording is cut into blocks."""

    is_fixed_point = True
    """Whether samples and results are codes; otherwise they are floats in units of full scale."""

    def __init__(self, design: DenoiserDesign) -> None:
        self.design = design
        self.plan = DenoiserPlan(design)
        self.set_noise_level(design.noise.level)

    def push(self, samples: ArrayLike) -> Denoised:
        """Denoise a vector of samples in the recording's units."""
        values = as_numbers(samples, "the signal")
        if values.ndim != 1 or values.dtype.kind == "c":
            raise InputError(f"the signal is {values.dtype} {values.shape}. Give a real vector.")
        scale, clipped = self.design.full_scale, np.zeros(len(values), np.bool_)
        if len(values) == 0:
            return Denoised(np.zeros(0), clipped)
        values = values.astype(np.float64) / scale
        if self.is_fixed_point:
            values, clipped = self.plan.sample.quantise(values)
            scale *= self.plan.sample.lsb
        output, overflow = self._run(values)
        return Denoised(output * scale, overflow.astype(np.bool_) | clipped)

    def set_noise_level(self, level: float) -> None:
        """Change the whitened noise's RMS value, from the next sample on."""
        if not 0 < level <= self.design.full_scale:
            raise InputError(
                f"the noise level is {level:g}. Give a value above 0 and up to the design's "
                f"full_scale, {self.design.full_scale:g}."
            )
        if self.is_fixed_point and self.plan.noise_lsbs(level) < FEWEST_NOISE_LSBS:
            warnings.warn(
                f"the noise is only {self.plan.noise_lsbs(level):.2g} LSBs of the tracker's "
                "factor, so rounding errors come near it. Raise fixed.word_bits.",
                RotarrayWarning,
                stacklevel=2,
            )
        self.threshold = self.design.threshold_for(level)

    @property
    def _threshold_code(self) -> int:
        tracker = self.plan.tracker
        return min(tracker.threshold_code(self.threshold), tracker.max_threshold_code)

    @abstractmethod
    def _run(self, samples: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        """The outputs and overflow flags for one sample or more."""
