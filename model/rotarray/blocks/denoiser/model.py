"""The denoiser on integers, which defines the bits of the C and the Verilog; and on floats."""

from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from rotarray.blocks.denoiser.design import DenoiserDesign
from rotarray.blocks.denoiser.engine import DenoiserEngine
from rotarray.blocks.denoiser.plan import GAIN_FRACTION, RATIO_BITS
from rotarray.blocks.tracker.engine import Engine
from rotarray.blocks.tracker.model import FloatModel, Model
from rotarray.blocks.tracker.trace import Trace
from rotarray.fixed.formats import Format
from rotarray.noise_reduction.filters import hankel
from rotarray.support.compiled import compiled

Array = NDArray[Any]

_ENTRIES_AT_ONCE = 1 << 18
"""The tracker gives two matrices for each sample, so samples go to it a few at a time."""


class _Wrapper(DenoiserEngine):
    """The delay line and the anti-diagonal sums around a tracker."""

    def __init__(self, design: DenoiserDesign, tracker: Engine) -> None:
        super().__init__(design)
        self._tracker = tracker
        dtype = np.int64 if self.is_fixed_point else np.float64
        self._line, self._sums = np.zeros((2, self.plan.delay), dtype)

    def _run(self, samples: Array) -> tuple[Array, Array]:
        pieces = -(-len(samples) * self.plan.taps**2 // _ENTRIES_AT_ONCE)
        outputs, flags = zip(*map(self._denoise, np.array_split(samples, pieces)), strict=True)
        return np.concatenate(outputs), np.concatenate(flags)

    @abstractmethod
    def _denoise(self, samples: Array) -> tuple[Array, Array]:
        """`_run` for a few samples."""

    def _track(self, white: Array, lsb: float, threshold: float) -> tuple[Array, Trace]:
        """The delay line after each sample, and the tracker's state."""
        line = np.concatenate([self._line, white])
        self._line, rows = line[len(white) :], hankel(line, self.plan.taps)
        self._tracker.set_threshold(threshold)
        return rows, self._tracker.push(rows * (lsb * self.design.full_scale), every=1)

    def _overlap(self, trace: Trace, basis: Array, weights: Array) -> Array:
        """Add each row's estimate to the sums of its samples; return the sums that are complete."""
        count, taps = weights.shape
        in_signal = np.arange(taps) < trace.rank[:, np.newaxis]
        estimates = np.einsum("tik,tk->ti", basis, weights * in_signal)
        sums = np.concatenate([self._sums, np.zeros(count, weights.dtype)])
        for tap in reversed(range(taps)):
            sums[tap : tap + count] += estimates[:, tap]
        self._sums = sums[count:]
        return sums[:count]


class DenoiserModel(_Wrapper):
    """The bit-true denoiser. Every rounding outside the tracker is half up."""

    def __init__(self, design: DenoiserDesign) -> None:
        super().__init__(design, Model(design.tracker()))
        self._codes = np.array(self.plan.whitening_codes, np.int64)
        self._inputs, self._outputs = np.zeros((2, len(self._codes)), np.int64)

    def _denoise(self, samples: Array) -> tuple[Array, Array]:
        plan, tracker, scale = self.plan, self.plan.tracker, self.design.full_scale
        white, too_white = _saturated(self._whiten(samples), plan.sample)
        threshold = self._threshold_code
        rows, trace = self._track(white, plan.sample.lsb, threshold * tracker.factor.lsb * scale)
        basis = tracker.basis.quantise(trace.basis)[0]
        weights = _rounded(np.einsum("ti,tik->tk", rows, basis), tracker.basis.fraction)
        if plan.has_gain:
            diagonal = np.abs(
                tracker.factor.quantise(np.einsum("tkk->tk", trace.factor) / scale)[0]
            )
            ratio = (threshold << RATIO_BITS) // np.maximum(diagonal, 1)
            gains = (1 << GAIN_FRACTION) - np.minimum(ratio, (1 << RATIO_BITS) - 1) ** 2
            weights = _rounded(weights * gains, GAIN_FRACTION)
        totals = _rounded(self._overlap(trace, basis, weights), tracker.basis.fraction)
        mean, too_large = _saturated(
            _rounded(totals * plan.mean_code, plan.mean_shift), plan.sample
        )
        output, too_loud = _saturated(self._colour(mean), plan.sample)
        return output, too_white | trace.overflow | too_large | too_loud

    def _whiten(self, samples: Array) -> Array:
        fraction = self.plan.whitening.fraction
        inputs = np.concatenate([self._inputs, samples])
        self._inputs = inputs[len(samples) :]
        return _rounded(np.convolve(inputs, [1 << fraction, *self._codes], "valid"), fraction)

    def _colour(self, samples: Array) -> Array:
        guard = self.plan.colouring_guard
        outputs = np.concatenate([self._outputs, samples << guard])
        _feed_back(outputs, self._codes, self.plan.whitening.fraction)
        self._outputs = outputs[len(samples) :]
        return _rounded(outputs[len(self._codes) :], guard)


class FloatDenoiser(_Wrapper):
    """The same steps in float64, on samples that are neither rounded nor clipped."""

    is_fixed_point = False

    def __init__(self, design: DenoiserDesign) -> None:
        super().__init__(design, FloatModel(design.tracker()))
        # The added zeros keep SciPy on its recursive path, whose state is exact across calls.
        self._filter = [1.0, *self.plan.whitening_values, 0.0]
        self._one = [1.0, 0.0]
        self._whitening, self._colouring = np.zeros((2, len(self._filter) - 1))

    def _denoise(self, samples: Array) -> tuple[Array, Array]:
        white, self._whitening = lfilter(self._filter, self._one, samples, zi=self._whitening)
        threshold = self.threshold
        rows, trace = self._track(white, 1.0, threshold)
        weights = np.einsum("ti,tik->tk", rows, trace.basis)
        if self.plan.has_gain:
            diagonal = np.abs(np.einsum("tkk->tk", trace.factor))
            weights *= 1 - (threshold / np.maximum(diagonal, threshold)) ** 2 / 2
        mean = self._overlap(trace, trace.basis, weights) / self.plan.taps
        output, self._colouring = lfilter(self._one, self._filter, mean, zi=self._colouring)
        return output, trace.overflow


def _rounded(values: Array, shift: int) -> Array:
    return np.asarray((values + (1 << shift - 1)) >> shift)


def _saturated(values: Array, word: Format) -> tuple[Array, Array]:
    held = np.clip(values, word.min_code, word.max_code)
    return held, held != values


@compiled
def _feed_back(values: Array, codes: Array, fraction: int) -> None:
    """y[t] = x[t] − Σ a_j·y[t − j] in place, after as many earlier outputs as there are codes."""
    for t in range(len(codes), len(values)):
        total = 1 << fraction - 1
        for j in range(len(codes)):
            total -= codes[j] * values[t - 1 - j]
        values[t] += total >> fraction
