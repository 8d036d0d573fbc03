"""The widths, the shift and the loading of the Cholesky factorisation.

docs/arithmetic.md shows why no covariance can overflow it or make a pivot negative.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.covariance.triangle import Triangle
from rotarray.fixed.formats import Format, split_parts
from rotarray.fixed.rotators import Multiplier

FACTOR = Format(32, 31)
SUM_FRACTION = 2 * FACTOR.fraction
"""Of the 64-bit words that hold the shifted covariance and sums of the factor's products."""

SHIFT = Format(6, 0)
"""A window's shift is from 0 to 30."""

ROOT = Multiplier(Format(32, 30))
"""The reciprocal square root of each pivot."""

POWER_BITS = 60
"""Before the shift, neither the trace nor the squared threshold passes 2^60."""

MARGIN_SHIFT = 3
"""The shift leaves room for an eighth more power, so that a rotation array has its 5% margin."""

LOADING = 2.0**-25
"""Added to the shifted covariance in every direction; rounding takes less than that from any."""

NORM = 0.95
"""Above the factor's Frobenius norm and the shifted threshold: √(8/9 + MAX_LOADING_TRACE)."""

MAX_LOADING_TRACE = 2.0**-7
LOADING_WORD = Format(32, 38)


@dataclass(frozen=True, eq=False)
class CholeskyPlan:
    """F·Fᴴ = C·4^shift + loading, with C in units of `unit`², for covariances C of one format."""

    triangle: Triangle
    covariance: Format
    noise: NDArray[Any] | None = None
    """The lower triangular factor of the noise's shape, if it is coloured."""
    whitens: bool = False
    """Whether what takes the factor whitens it, or else colours its threshold."""
    raises_threshold: bool = True
    """False if what takes the factor subtracts the loading itself."""

    @cached_property
    def guard_bits(self) -> int:
        """The threshold's fraction bits beyond a sample's; negative for the widest covariances."""
        trace_bits = (self.triangle.size * self.covariance.max_code).bit_length()
        return (POWER_BITS - trace_bits) // 2

    @cached_property
    def threshold(self) -> Format:
        return Format(32, self.covariance.fraction // 2 + self.guard_bits)

    @property
    def max_threshold_code(self) -> int:
        """No singular value reaches it."""
        return 1 << (POWER_BITS // 2)

    @property
    def unit(self) -> float:
        """What 1 in the factor stands for when the shift is 0, in units of full scale."""
        return 2.0 ** (FACTOR.fraction - self.threshold.fraction)

    @cached_property
    def _noise_covariance(self) -> NDArray[Any]:
        """With norm 1."""
        if self.noise is None:
            return np.eye(self.triangle.size)
        factor = self.noise / np.linalg.norm(self.noise, 2)
        return np.asarray(factor @ factor.conj().T)

    @cached_property
    def _weakest_noise(self) -> float:
        return 1.0 if self.noise is None else float(np.linalg.cond(self.noise)) ** -2

    @cached_property
    def _noise_share(self) -> float:
        """The loading has the noise's shape, so that a higher threshold undoes it exactly."""
        return min(LOADING / self._weakest_noise, MAX_LOADING_TRACE / self.triangle.size)

    @cached_property
    def loading_codes(self) -> NDArray[np.int64]:
        """The loading's words, in `LOADING_WORD`."""
        # Noise that spans more than about 45 dB leaves a white remainder.
        white = max(0.0, LOADING - self._noise_share * self._weakest_noise)
        matrix = self._noise_share * self._noise_covariance + white * np.eye(self.triangle.size)
        words = self.triangle.pack(split_parts(matrix, self.triangle.parts))
        return LOADING_WORD.quantise(words)[0]

    @cached_property
    def threshold_loading_code(self) -> int:
        """What the loading adds to the squared threshold, in `LOADING_WORD`."""
        return int(LOADING_WORD.quantise(self.white_loading)[0]) if self.raises_threshold else 0

    @property
    def white_loading(self) -> float:
        """The loading in the threshold's terms: over the noise's shape, or after whitening."""
        return LOADING if self.whitens else self._noise_share

    @property
    def loading_shift(self) -> int:
        """From `LOADING_WORD` to a sum."""
        return SUM_FRACTION - LOADING_WORD.fraction
