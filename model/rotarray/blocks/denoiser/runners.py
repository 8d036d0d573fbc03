"""The denoiser on integers, which defines the bits of the C and the Verilog; and on floats."""

from abc import abstractmethod

import numpy as np
from scipy.signal import lfilter

from rotarray.block.contract import Block
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Items
from rotarray.blocks.denoiser.plan import GAIN_FRACTION, RATIO_BITS, DenoiserPlan
from rotarray.fixed.formats import Format
from rotarray.noise_reduction.filters import hankel
from rotarray.support.compiled import compiled

_ENTRIES_AT_ONCE = 1 << 18
"""The tracker gives two matrices for each sample, so samples go to it a few at a time."""


class _Wrapper(Runner):
    """The delay line and the anti-diagonal sums around a tracker."""

    def __init__(self, block: Block, tracker: Runner) -> None:
        super().__init__(block)
        self.plan: DenoiserPlan = block.plan
        self.float_type, self._tracker = tracker.float_type, tracker
        dtype = self.float_type or np.int64
        self._line, self._sums = np.zeros((2, self.plan.delay), dtype)

    def _run(self, samples: Array, save: Array) -> Items:
        pieces = -(-len(samples) * self.plan.taps**2 // _ENTRIES_AT_ONCE)
        outputs, flags = zip(
            *map(self._denoise, np.array_split(samples[:, 0], pieces)), strict=True
        )
        return {"output": np.concatenate(outputs), "overflow": np.concatenate(flags)}

    @abstractmethod
    def _denoise(self, samples: Array) -> tuple[Array, Array]:
        """The outputs and overflow flags for a few samples."""

    def _track(self, white: Array, threshold: float) -> tuple[Array, Items]:
        """The delay line after each sample, and the tracker's rank, flag, columns and diagonal."""
        line = np.concatenate([self._line, white])
        self._line, rows = line[len(white) :], hankel(line, self.plan.taps)
        self._tracker.settings["threshold"] = threshold
        state = self._tracker.run(rows[..., np.newaxis], np.ones(len(rows), np.bool_))
        diagonal = np.abs(np.einsum("tkk->tk", state["factor"][..., 0]))
        return rows, state | {"columns": state["basis"][..., 0], "diagonal": diagonal}

    def _overlap(self, state: Items, weights: Array) -> Array:
        """Add each row's estimate to the sums of its samples; return the sums that are complete."""
        count, taps = weights.shape
        in_signal = np.arange(taps) < state["rank"][:, np.newaxis]
        estimates = np.einsum("tki,tk->ti", state["columns"], weights * in_signal)
        sums = np.concatenate([self._sums, np.zeros(count, weights.dtype)])
        for tap in reversed(range(taps)):
            sums[tap : tap + count] += estimates[:, tap]
        self._sums = sums[count:]
        return sums[:count]


class FixedRunner(_Wrapper):
    """The bit-true denoiser. Every rounding outside the tracker is half up."""

    def __init__(self, block: Block, tracker: Runner) -> None:
        super().__init__(block, tracker)
        self._codes = np.array(self.plan.whitening_codes, np.int64)
        self._inputs, self._outputs = np.zeros((2, len(self._codes)), np.int64)

    def _denoise(self, samples: Array) -> tuple[Array, Array]:
        plan, tracker = self.plan, self.plan.tracker
        white, too_white = _saturated(self._whiten(samples), plan.sample)
        threshold = int(self.control("threshold"))
        rows, state = self._track(white, threshold * tracker.factor.lsb)
        weights = _rounded(np.einsum("ti,tki->tk", rows, state["columns"]), tracker.basis.fraction)
        if plan.has_gain:
            ratio = (threshold << RATIO_BITS) // np.maximum(state["diagonal"], 1)
            gains = (1 << GAIN_FRACTION) - np.minimum(ratio, (1 << RATIO_BITS) - 1) ** 2
            weights = _rounded(weights * gains, GAIN_FRACTION)
        totals = _rounded(self._overlap(state, weights), tracker.basis.fraction)
        mean, too_large = _saturated(
            _rounded(totals * plan.mean_code, plan.mean_shift), plan.sample
        )
        output, too_loud = _saturated(self._colour(mean), plan.sample)
        return output, too_white | state["overflow"] | too_large | too_loud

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


class FloatRunner(_Wrapper):
    """The same steps in float64, on samples that are neither rounded nor clipped."""

    def __init__(self, block: Block, tracker: Runner) -> None:
        super().__init__(block, tracker)
        # The added zeros keep SciPy on its recursive path, whose state is exact across calls.
        self._filter = [1.0, *self.plan.whitening_values, 0.0]
        self._one = [1.0, 0.0]
        self._whitening, self._colouring = np.zeros((2, len(self._filter) - 1))

    def _denoise(self, samples: Array) -> tuple[Array, Array]:
        white, self._whitening = lfilter(self._filter, self._one, samples, zi=self._whitening)
        threshold = float(self.control("threshold"))
        rows, state = self._track(white, threshold)
        weights = np.einsum("ti,tki->tk", rows, state["columns"])
        if self.plan.has_gain:
            weights *= 1 - (threshold / np.maximum(state["diagonal"], threshold)) ** 2 / 2
        mean = self._overlap(state, weights) / self.plan.taps
        output, self._colouring = lfilter(self._one, self._filter, mean, zi=self._colouring)
        return output, state["overflow"]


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
