"""The widths of a beam's weights, of the solves that find them, and of its filter.

The weights are w = A⁻¹a / (aᴴA⁻¹a) for the loaded covariance A = F·Fᴴ and the steering vector a.
With u = F⁻¹a, that is F⁻ᴴ(u/‖u‖) / ‖u‖. The loading bounds ‖F⁻¹‖, and so both solves.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.block.derived import Derived
from rotarray.blocks.cholesky.plan import FACTOR, LOADING
from rotarray.design import Design
from rotarray.design.beam import Beam
from rotarray.fixed.formats import Format, split_parts

STEERING_BITS = 16
OUTPUT_INTEGER_BITS = 3
OUTPUT_GUARD_BITS = 3
"""Below a sample's last: a beam has less noise than one channel."""
LONGEST_SHIFT = 31

SOLVE_BITS = math.ceil(-math.log2(LOADING / 4) / 2)
"""A solve grows a vector by less than 2 to this power, as rounding leaves over a quarter of the
loading in every direction."""


@dataclass(frozen=True)
class BeamPlan:
    design: Design
    keys: Beam

    @property
    def channels(self) -> int:
        return self.design.channels

    @property
    def parts(self) -> int:
        return 2 if self.design.complex else 1

    @property
    def input(self) -> Format:
        return Format(self.design.fixed.input_bits, self.design.fixed.input_bits - 1)

    def response(self, look: Any) -> NDArray[Any]:
        """The channels × angles steering vectors, with the channels' gains."""
        assert self.design.array is not None
        elevation = self.design.directions.elevation if self.design.directions else 0.0
        return self.design.array.responses(np.atleast_1d(look), self.channels, elevation)

    @cached_property
    def default_steering(self) -> NDArray[Any]:
        if self.keys.reference is not None:
            return np.asarray(np.eye(self.channels)[self.keys.reference])
        return self.response(self.keys.look)[:, 0]

    @cached_property
    def steering(self) -> Format:
        """It holds the largest gain, in any direction."""
        largest = np.abs(self.default_steering).max() * (1 + 2.0 ** (2 - STEERING_BITS))
        return Format(STEERING_BITS, STEERING_BITS - 1 - math.frexp(largest)[1])

    def steering_codes(self, steering: NDArray[Any]) -> NDArray[np.int64]:
        return self.steering.quantise(split_parts(steering, self.parts))[0]

    @property
    def forward_shift(self) -> int:
        """The steering vector, as Q1 words, is shifted right by this before the first solve."""
        return SOLVE_BITS + ((self.channels * self.parts - 1).bit_length() + 1) // 2

    @property
    def backward_shift(self) -> int:
        """And a vector of norm 1/2 by this before the second."""
        return SOLVE_BITS - 1

    @property
    def weight(self) -> Format:
        """The weights share a shift, which brings their norm between 1/4 and 1."""
        return Format(self.keys.weight_bits, self.keys.weight_bits - 1)

    @property
    def weight_shift(self) -> int:
        """The bits that rounding takes off a solved word."""
        return FACTOR.bits - self.weight.bits

    @cached_property
    def output(self) -> Format:
        """Weak channels make a strong beam, so the point follows the steering vector's."""
        fraction = self.input.fraction + self._guard_bits
        return Format(OUTPUT_INTEGER_BITS + fraction, fraction + self.steering.integer - 2)

    @property
    def _guard_bits(self) -> int:
        return min(OUTPUT_GUARD_BITS, 32 - OUTPUT_INTEGER_BITS - self.input.fraction)

    @property
    def sum_bits(self) -> int:
        """Of the filter's sum: ‖weights‖ is below 1, or but for rounding."""
        growth = ((self.channels * self.parts).bit_length() + 1) // 2
        return self.input.bits + self.weight.bits + growth

    @property
    def _unit_shift(self) -> int:
        """From the filter's sum to the output, if the weights are w itself and a is in Q2."""
        return self.weight.fraction - self._guard_bits

    @property
    def shift_offset(self) -> int:
        """The filter's shift is this, less the exponent of 1/‖u‖, plus that of the weights."""
        return self._unit_shift + self.forward_shift - SOLVE_BITS

    @cached_property
    def first_weights(self) -> tuple[NDArray[np.int64], int]:
        """Codes and shift of a / ‖a‖², which serve until the first window's weights do."""
        steering = self.default_steering / 2.0 ** (self.steering.integer - 2)
        weights = steering / np.vdot(steering, steering).real
        exponent = math.frexp(np.linalg.norm(weights) * (1 + 2 * self.weight.lsb))[1]
        codes = self.weight.quantise(split_parts(weights / 2.0**exponent, self.parts))[0]
        return codes, self._unit_shift - exponent

    def explain(self) -> list[Derived]:
        return [
            Derived("steering", str(self.steering), "the response that the beam keeps at 1"),
            Derived("weights", str(self.weight), "with one shift, so that they fill the words"),
            Derived("beam", str(self.output), "in units of full scale; it saturates"),
        ]
