"""Every width and constant of a denoiser. Samples, weights and the output share one LSB."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from rotarray.block.derived import Derived
from rotarray.blocks.denoiser.bands import BandPlan
from rotarray.blocks.denoiser.design import DenoiserDesign
from rotarray.blocks.tracker.plan import Plan
from rotarray.errors import InputError
from rotarray.fixed.formats import Format

RATIO_BITS = 8
"""Bits of threshold/diagonal, which a restoring division finds one at a time."""
FLOOR = Format(13, 12)
MEAN_BITS = 16
WHITENING_BITS = 18
LONGEST_RINGING = 1 << 15
FEWEST_NOISE_LSBS = 4
"""With fewer LSBs of the tracker's factor in the noise, rounding errors come within 17 dB of it."""


@dataclass(frozen=True)
class DenoiserPlan:
    """The one source of a denoiser's derived values, for the model and both back ends."""

    design: DenoiserDesign

    def __post_init__(self) -> None:
        antilogarithm_bits = self.bands.antilogarithm_bits if self.bands else 0
        if max(self.sum_bits, self.colouring_sum_bits, antilogarithm_bits) > 63:
            raise InputError(
                "this denoiser needs sums of more than 63 bits. "
                "Lower fixed.input_bits or fixed.word_bits, or whiten less sharply."
            )

    @cached_property
    def tracker(self) -> Plan:
        return Plan(self.design.tracker())

    @cached_property
    def bands(self) -> BandPlan | None:
        """None unless the design follows the noise."""
        return BandPlan(self.design, self.tracker) if self.design.noise.track else None

    @property
    def taps(self) -> int:
        return self.design.taps

    @property
    def delay(self) -> int:
        """Samples from an input to its output: it must pass through the whole delay line."""
        return self.taps - 1

    @property
    def sample(self) -> Format:
        """The input, the whitened input and the output."""
        return Format(self.design.fixed.input_bits, self.design.fixed.input_bits - 1)

    @property
    def has_gain(self) -> bool:
        return self.design.gain == "mv"

    @property
    def gain_fraction(self) -> int:
        """With this many bits the gain is 1 less the ratio's squared code: 1 − ratio²/2.

        A level that is followed is unsure, so there the gain is 1 − ratio², which has no jump.
        """
        return 2 * RATIO_BITS if self.bands else 2 * RATIO_BITS + 1

    @property
    def gain_formula(self) -> str:
        return "1 - ratio^2" if self.bands else "1 - ratio^2 / 2"

    @property
    def floor_code(self) -> int:
        return int(FLOOR.quantise(self.design.floor or 0.0)[0])

    @property
    def weight_bits(self) -> int:
        """A basis column times the snapshot; it holds for any words, unit column or not."""
        return self.tracker.input.bits + 1 + self.taps.bit_length()

    @property
    def sum_bits(self) -> int:
        """Weights times basis entries, over every column and every row that holds a sample."""
        return self.weight_bits + self.tracker.basis.bits - 1 + (self.taps**2 - 1).bit_length()

    @property
    def mean_shift(self) -> int:
        return MEAN_BITS - 1 + (self.taps - 1).bit_length()

    @property
    def mean_code(self) -> int:
        """1/taps with `mean_shift` fraction bits."""
        return round((1 << self.mean_shift) / self.taps)

    @cached_property
    def whitening(self) -> Format:
        largest = max(map(abs, [1.0, *(self.design.noise.whitening or [])]))
        return Format(WHITENING_BITS, WHITENING_BITS - 1 - math.frexp(largest * 1.001)[1])

    @cached_property
    def whitening_codes(self) -> tuple[int, ...]:
        """a₁, a₂, ...; none for white noise."""
        return tuple(self.whitening.quantise(self.design.noise.whitening or [])[0].tolist())

    @property
    def whitening_values(self) -> list[float]:
        return [code * self.whitening.lsb for code in self.whitening_codes]

    @cached_property
    def _colouring_response(self) -> NDArray[np.float64]:
        return self.coloured(np.eye(1, LONGEST_RINGING)[0])

    def coloured(self, white: NDArray[np.float64]) -> NDArray[np.float64]:
        """A signal through the inverse of the whitening filter, in floating point."""
        return np.asarray(lfilter([1.0], [1.0, *self.whitening_values], white))

    @property
    def input_noise_level(self) -> float:
        """The RMS value of the design's noise before it is whitened."""
        return self.design.nominal_level * float(np.linalg.norm(self._colouring_response))

    @cached_property
    def colouring_guard(self) -> int:
        """Bits that the inverse filter's state has above a sample's, and as many below.

        They cover the sum of its impulse response's magnitudes. So the state cannot overflow, and
        its rounding errors stay under a quarter of the output's LSB: silence comes out as zeros.
        """
        response = np.abs(self._colouring_response)
        if not response[LONGEST_RINGING // 2 :].sum() < 1e-6:
            raise InputError(
                "the inverse of noise.whitening rings too long for fixed point. "
                'Move its zeros away from the unit circle, or give recording = "noise.wav".'
            )
        return 1 + math.frexp(response.sum())[1]

    @property
    def colouring_bits(self) -> int:
        return self.sample.bits + 2 * self.colouring_guard

    @property
    def whitening_sum_bits(self) -> int:
        return self.sample.bits + self._filter_growth

    @property
    def colouring_sum_bits(self) -> int:
        return self.colouring_bits + self._filter_growth

    @property
    def _filter_growth(self) -> int:
        total = (1 << self.whitening.fraction) + sum(map(abs, self.whitening_codes))
        return max(total.bit_length() + 1, WHITENING_BITS)

    @property
    def threshold_scale(self) -> float:
        """The threshold's code over the whitened noise's RMS value."""
        return self.noise_lsbs(self.design.threshold_for(1.0))

    @property
    def summary(self) -> str:
        """A sentence, without its subject, for the head of a generated file."""
        noise = "changing" if self.bands else "coloured" if self.whitening_codes else "white"
        floor = f" A floor keeps {self.design.floor:g} of the input." if self.floor_code else ""
        gain = "minimum-variance" if self.has_gain else "least-squares"
        return (
            f"reduces {noise} noise in one channel, by a ULV tracker on {self.taps} taps with a "
            f"memory of {self.design.window.length} samples, and the {gain} gain.{floor}"
        )

    def noise_lsbs(self, noise_level: float) -> float:
        """A noise level in LSBs of the tracker's factor."""
        return noise_level / self.tracker.design.full_scale / self.tracker.factor.lsb

    def explain(self) -> list[Derived]:
        """The derived values and the reason for each; the tracker's come last."""
        rows = [
            Derived("delay", f"{self.delay} samples", "a sample is averaged over every tap"),
            self._explain_noise(),
            Derived("weights", f"{self.weight_bits} bits", "no basis column can overflow them"),
            Derived("sums", f"{self.sum_bits} bits", "taps² products, rounded once"),
        ]
        if self.bands:
            rows.append(Derived("bands", str(self.bands.value), "a band can reach √taps samples"))
        if self.floor_code:
            rows.append(Derived("floor", f"code {self.floor_code}", f"{FLOOR}; cannot overflow"))
        if self.whitening_codes:
            order, guard = len(self.whitening_codes), self.colouring_guard
            rows += [
                Derived("whitening", f"order {order}, {self.whitening}", "saturates, flagged"),
                Derived(
                    "colouring",
                    f"{self.colouring_bits} bits",
                    f"{guard} bits above and below a sample's cover the inverse filter's gain",
                ),
            ]
        return rows + self.tracker.explain()

    def _explain_noise(self) -> Derived:
        if self.bands:
            least = FEWEST_NOISE_LSBS / self.noise_lsbs(1.0)
            reason = f"in frames of {self.bands.frame} samples; rounding comes near {least:.2g} RMS"
            return Derived("noise", "followed", reason)
        level = self.design.nominal_level
        reason = f"{self.noise_lsbs(level):.1f} LSBs of the factor; it needs {FEWEST_NOISE_LSBS}"
        return Derived("noise", f"{level:.3g} RMS", reason)
