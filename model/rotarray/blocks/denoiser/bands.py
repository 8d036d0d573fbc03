"""Every width and constant of `noise.track`.

The delay line is split into as many bands as it has taps, by a cosine transform. Each band's noise
level is followed, and the louder bands are turned down until the noise is white. The tracker sees
those values, and its estimate is turned up again and transformed back. Nothing here has feedback
through the signal, so no estimate of the noise can make it unstable.

A level is a logarithm, with OCTAVE steps for each factor of 2, of a band's summed magnitudes.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft

from rotarray.block.streams import Array
from rotarray.blocks.denoiser.design import DenoiserDesign
from rotarray.blocks.tracker.plan import Plan
from rotarray.errors import InputError
from rotarray.fixed.formats import Format

FRAME_SECONDS = 0.032
FRAME_BITS = range(2, 14)
"""A frame is a power of two of samples, and the levels move once in each."""

MANTISSA_BITS = 6
OCTAVE = 1 << MANTISSA_BITS
LEVEL_BITS = 14
"""With a sign, for twice the level of the largest sum."""
FALL_SHIFT = 2
"""A level falls by a quarter of the way to a quieter frame's. Else it rises a step, 3 dB/s."""
FARTHEST_ABOVE = 2 * OCTAVE
"""A level is never further above its frame's, so a start in mid-word is soon forgotten."""
RISE_MARGIN, RISE_FRAMES = OCTAVE // 4, 10
"""If all bands, or all but one, pass their levels by 1.5 dB for so long, the noise has risen."""
PERIOD_FRAMES = 64
"""After each period, a level is raised to that of its band's quietest frame in it."""
FAINT_MARGIN = 7 * OCTAVE // 2
"""A lowest band's level 21 dB under the loudest recent frame is held to the next band's. It is
faint rumble or the voice's own pitch, and removing it would do more harm than good."""

DEPTH_SHIFT, DEPTHS = 3, 48
"""A band is turned down in steps of 0.75 dB, by 35 dB at most."""
WIDEST_SPREAD = (DEPTHS - 1) << DEPTH_SHIFT
CUT = Format(17, 15)
BOOST = Format(17, 10)


@dataclass(frozen=True)
class BandPlan:
    design: DenoiserDesign
    tracker: Plan

    def __post_init__(self) -> None:
        largest = np.abs(self.cosines).sum(axis=1).max() * self.tracker.basis.lsb
        if largest >= self.value.limit:
            raise InputError("the basis's words are too short for noise.track. Raise word_bits.")

    @property
    def value(self) -> Format:
        """A band's value, with a sample's LSB."""
        return Format(self.tracker.input.bits, self.design.fixed.input_bits - 1)

    @cached_property
    def cosines(self) -> Array:
        """The orthonormal DCT-II, [band, tap], in the basis's format."""
        matrix = scipy.fft.dct(np.eye(self.design.taps), axis=0, norm="ortho")
        return self.tracker.basis.quantise(matrix)[0]

    @cached_property
    def cuts(self) -> Array:
        """The factor of each depth."""
        return CUT.quantise(2.0 ** -((np.arange(DEPTHS) << DEPTH_SHIFT) / OCTAVE))[0]

    @cached_property
    def boosts(self) -> Array:
        """The inverses of the rounded `cuts`."""
        return BOOST.quantise(1 / (self.cuts * CUT.lsb))[0]

    @property
    def frame(self) -> int:
        bits = round(math.log2(FRAME_SECONDS * self.design.usual_rate))
        return int(2 ** min(max(bits, FRAME_BITS[0]), FRAME_BITS[-1]))

    @property
    def sum_bits(self) -> int:
        """A frame's magnitudes and 1, unsigned; and room for a logarithm's mantissa."""
        return max(self.value.bits + int(math.log2(self.frame)), MANTISSA_BITS + 2)

    @property
    def _threshold_octaves(self) -> float:
        """From a sum of magnitudes of Gaussian noise to the threshold's code."""
        level = math.sqrt(math.pi / 2) / self.frame * self.tracker.input.lsb
        return math.log2(self.design.threshold_for(level) / self.tracker.factor.lsb)

    @property
    def threshold_shift(self) -> int:
        return MANTISSA_BITS + max(0, math.ceil(-self._threshold_octaves))

    @property
    def threshold_offset(self) -> int:
        """The threshold's code is the antilogarithm of a level and this, shifted down."""
        return round(OCTAVE * (self._threshold_octaves + self.threshold_shift - MANTISSA_BITS))

    @property
    def antilogarithm_bits(self) -> int:
        """Unsigned, before that shift; and more than the threshold's, after it."""
        highest = self.sum_bits * OCTAVE + FARTHEST_ABOVE + self.threshold_offset
        bits = MANTISSA_BITS + 1 + highest // OCTAVE
        return max(bits, self.threshold_shift + self.tracker.factor.bits + 1)

    @property
    def first_threshold(self) -> int:
        """For the first frame. Without a stated level, it removes nothing."""
        return 1 if self.design.noise.level is None else self.tracker.threshold_code()
