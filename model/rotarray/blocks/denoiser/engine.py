"""What a denoiser's engines offer beyond `push`, and the two that need no compiler."""

import warnings
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotarray.block.engine import Engine
from rotarray.block.runner import Runner
from rotarray.block.streams import Array
from rotarray.blocks.denoiser.design import DenoiserDesign
from rotarray.blocks.denoiser.plan import FEWEST_NOISE_LSBS, DenoiserPlan
from rotarray.blocks.table import block_for
from rotarray.errors import InputError, RotarrayWarning


@dataclass(frozen=True, eq=False)
class Denoised:
    """One result for each sample pushed. Fixed-point values are exact."""

    output: NDArray[np.float64]
    """In the recording's units, `plan.delay` samples late."""
    overflow: NDArray[np.bool_]
    """Whether that sample, or any value computed as it came in, was clipped."""

    def arrays(self) -> dict[str, Array]:
        """The arrays by name, as `rotarray track` stores them."""
        return {"output": self.output, "overflow": self.overflow}


class DenoiserEngine(Engine):
    design: DenoiserDesign
    plan: DenoiserPlan

    def __init__(self, runner: Runner) -> None:
        super().__init__(runner)
        self._check_level(self.design.nominal_level)

    def push(self, snapshots: ArrayLike, every: int | None = None) -> Denoised:
        """Denoise a vector of samples in the recording's units."""
        return cast(Denoised, super().push(snapshots, every))

    def set_noise_level(self, level: float) -> None:
        """Change the whitened noise's RMS value, from the next sample on."""
        if self.design.noise.track:
            raise InputError(
                "this design finds its own noise level. Give it none, or remove noise.track."
            )
        self._check_level(level)
        gain = self.plan.tracker.threshold_gain
        self.runner.settings["threshold"] = self.design.threshold_for(level) * gain

    def _check_level(self, level: float) -> None:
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
                stacklevel=3,
            )


class DenoiserModel(DenoiserEngine):
    def __init__(self, design: DenoiserDesign) -> None:
        super().__init__(block_for(design).model())


class FloatDenoiser(DenoiserEngine):
    def __init__(self, design: DenoiserDesign) -> None:
        super().__init__(block_for(design).reference())
