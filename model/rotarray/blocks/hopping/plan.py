"""How a hopping design's three stages fit together."""

import math
from dataclasses import dataclass
from functools import cached_property

from rotarray.block.derived import Derived
from rotarray.blocks.beam.plan import BeamPlan
from rotarray.blocks.cholesky.plan import FACTOR, NORM, CholeskyPlan
from rotarray.blocks.covariance.plan import CovariancePlan
from rotarray.blocks.smoothing.plan import SmoothingPlan
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.restarted import restarted
from rotarray.design import Design
from rotarray.errors import InputError
from rotarray.fixed.formats import Format

SHORTEST_COLUMN_BITS = 8
_IDLE_THRESHOLD = 0.1
"""The array's default, which fits under any noise shape. Each window brings its own."""


@dataclass(frozen=True)
class HoppingPlan:
    design: Design

    def __post_init__(self) -> None:
        cholesky = self.cholesky
        largest = cholesky.max_threshold_code * cholesky.threshold.lsb / self.threshold_gain
        if self.design.threshold > largest:
            raise InputError(
                f"threshold = {self.design.threshold:g} is above any singular value of "
                f"{self.design.window.length} snapshots within full_scale = "
                f"{self.design.full_scale:g}. Give at most {largest:.4g}, or raise full_scale."
            )

    @property
    def channels(self) -> int:
        return self.design.channels

    @property
    def parts(self) -> int:
        return 2 if self.design.complex else 1

    @property
    def input(self) -> Format:
        return self.covariance.input

    @cached_property
    def covariance(self) -> CovariancePlan:
        design, window, bits = self.design, self.design.window, self.design.fixed.input_bits
        return CovariancePlan(
            channels=self.channels,
            parts=self.parts,
            input=Format(bits, bits - 1),
            length=window.length,
            hop=window.hop or window.length,
            bands=design.bands,
            lanes=design.hdl.lanes or 1,
        )

    @cached_property
    def smoothing(self) -> SmoothingPlan | None:
        """It stands between the covariance and its factor, which then has a subarray's size."""
        directions, array = self.design.directions, self.design.array
        if directions is None or directions.smoothing is None or array is None:
            return None
        gains = array.gain_values(self.channels) if array.gains else None
        return SmoothingPlan(self.covariance, directions.smoothing, gains)

    @cached_property
    def beam(self) -> BeamPlan | None:
        """It takes each factor too, beside the array."""
        return BeamPlan(self.design, self.design.beam) if self.design.beam else None

    @property
    def scale(self) -> float:
        """What 1 in the root of the factored matrix stands for, in the recording's units."""
        return self.design.full_scale / (self.smoothing.gain if self.smoothing else 1)

    @cached_property
    def cholesky(self) -> CholeskyPlan:
        unloaded, smoothing = self._array_for(0.0), self.smoothing
        return CholeskyPlan(
            smoothing.triangle if smoothing else self.covariance.triangle,
            smoothing.word if smoothing else self.covariance.window_sum,
            noise=unloaded.noise_shape if self.design.noise else None,
            whitens=unloaded.whitens,
            raises_threshold=self.design.algorithm == "surv",
        )

    @cached_property
    def array(self) -> Plan:
        """Its levels are in the Cholesky factor's units."""
        gain = self._array_for(0.0).threshold_gain
        return self._array_for(math.sqrt(self.cholesky.white_loading) / gain)

    def _array_for(self, loading: float) -> Plan:
        design, fixed = self.design, self.design.fixed
        if self.smoothing:
            size = self.smoothing.length
            hdl = design.hdl.model_copy(update={"cells": min(design.hdl.cells or size, size)})
            design = design.model_copy(update={"channels": size, "hdl": hdl})
        design = restarted(
            design,
            name=f"{self.design.name}_array",
            column_bits=max(fixed.factor_bits or fixed.word_bits, SHORTEST_COLUMN_BITS),
            norm=NORM,
            largest_threshold=_IDLE_THRESHOLD,
            loading=loading,
        )
        return Plan(design)

    @property
    def column_shift(self) -> int:
        """The bits that rounding takes off a word of the Cholesky factor, for the array."""
        return FACTOR.fraction - self.array.input.fraction

    @property
    def threshold_shift(self) -> int:
        """The same for the threshold."""
        return FACTOR.fraction - self.array.factor.fraction

    @property
    def has_threshold(self) -> bool:
        return self.design.threshold > 0

    @property
    def threshold_gain(self) -> float:
        """The stored threshold over the one in the recording's units."""
        return self.array.threshold_gain / self.scale

    def threshold_code(self) -> int:
        code = self.cholesky.threshold.quantise(self.design.threshold * self.threshold_gain)[0]
        return max(int(self.has_threshold), int(code))

    @property
    def unit(self) -> float:
        """What 1 in the array's factor stands for when the shift is 0, in the recording's units."""
        return self.cholesky.unit * self.scale

    def explain(self) -> list[Derived]:
        """The derived values and the reason for each."""
        covariance, cholesky, array = self.covariance, self.cholesky, self.array
        of_band = " of a band" if covariance.bands > 1 else ""
        loading_db = 10 * math.log10(cholesky.white_loading)
        rows = [
            Derived("input", _named(self.input), f"±1 stands for ±{self.design.full_scale:g}"),
            Derived(
                "hop",
                f"{covariance.hop}",
                f"snapshots{of_band} between results, each for the last {covariance.length}",
            ),
            Derived("covariance", _named(covariance.window_sum), "exact, and holds any input"),
            *([self.smoothing.explain()] if self.smoothing else []),
            Derived(
                "cholesky",
                _named(FACTOR),
                f"1 stands for {self.unit:g} / 2^shift; each window's shift fills the words",
            ),
            Derived(
                "loading",
                f"{loading_db:.0f} dB",
                "keeps every pivot positive; the array allows for it",
            ),
            Derived("factor", _named(array.factor), "the array's, in the same units"),
        ]
        own = {row.name for row in rows} | {"threshold"}
        rows += [row for row in array.explain() if row.name not in own]
        if self.has_threshold:
            reason = f"in {cholesky.threshold}; at run time, 1 to {cholesky.max_threshold_code}"
            rows.append(Derived("threshold", f"code {self.threshold_code()}", reason))
        return rows


def _named(word: Format) -> str:
    return f"{word} ({word.dtype})"
