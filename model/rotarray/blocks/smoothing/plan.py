"""The widths and constants of spatial smoothing (Shan, Wax and Kailath; Pillai and Kwon)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.block.derived import Derived
from rotarray.blocks.covariance.plan import MAX_SUM_BITS, CovariancePlan
from rotarray.blocks.covariance.triangle import Triangle
from rotarray.errors import InputError
from rotarray.fixed.formats import Format, join_parts, split_parts

CORRECTION = Format(10, 8)
"""A channel's reciprocal gain. It is short, since products of two must be exact."""
SCALE = Format(18, 2 * CORRECTION.fraction)
"""Such a product, by which an entry of the covariance is multiplied."""
_WIDEST_SPREAD = 8


@dataclass(frozen=True, eq=False)
class SmoothingPlan:
    """The sum of the covariances of all subarrays of `length`, forward and backward."""

    covariance: CovariancePlan
    length: int
    gains: NDArray[Any] | None = None
    """They differ from subarray to subarray, so they must be taken out first."""

    def __post_init__(self) -> None:
        if self.word.bits > MAX_SUM_BITS:
            raise InputError(
                f"directions.smoothing makes sums of {self.word.bits} bits, and {MAX_SUM_BITS} is "
                "the most. Lower fixed.input_bits, or shorten the window."
            )
        if self.gains is not None and max(abs(self.gains)) > _WIDEST_SPREAD * min(abs(self.gains)):
            raise InputError(
                f"the channels' gains differ by more than {_WIDEST_SPREAD} times, which is more "
                "than directions.smoothing can level. Level the channels, or remove it."
            )

    @property
    def channels(self) -> int:
        return self.covariance.channels

    @property
    def subarrays(self) -> int:
        return self.channels - self.length + 1

    @property
    def has_gains(self) -> bool:
        return self.gains is not None

    @cached_property
    def triangle(self) -> Triangle:
        return Triangle(self.length, 2)

    @cached_property
    def word(self) -> Format:
        """A rounded correction can pass 1, which takes a bit."""
        given = self.covariance.window_sum
        growth = (2 * self.subarrays - 1).bit_length() + self.has_gains
        return Format(given.bits + growth, given.fraction)

    @cached_property
    def corrections(self) -> NDArray[Any]:
        """Complex, on their format's grid; the largest has a magnitude of about 1."""
        if self.gains is None:
            return np.ones(self.channels, np.complex128)
        codes = CORRECTION.quantise(split_parts(min(abs(self.gains)) / self.gains, 2))[0]
        return np.asarray(join_parts(codes) * CORRECTION.lsb)

    @cached_property
    def scales(self) -> NDArray[np.int64]:
        """[row, column, part] codes of `SCALE`."""
        products = np.outer(self.corrections, self.corrections.conj())
        return SCALE.quantise(split_parts(products, 2))[0]

    @property
    def loading(self) -> int:
        """Added to the diagonal, so that truncating scaled sums leaves no eigenvalue negative."""
        return 2 * self.length * self.has_gains

    @cached_property
    def gain(self) -> float:
        """A singular value of white noise after the smoothing, over the one before."""
        return float(np.sqrt(2 * self.subarrays * np.mean(abs(self.corrections) ** 2)))

    def explain(self) -> Derived:
        reason = f"exact sums in {self.word}"
        if self.has_gains:
            reason = f"sums in {self.word}, after the gains' reciprocals in {CORRECTION}"
        return Derived("smoothing", f"2 × {self.subarrays} subarrays of {self.length}", reason)
