"""The denoiser on integers, which defines the bits of the C and the Verilog; and on floats."""

from abc import abstractmethod

import numpy as np
import scipy.fft
from scipy.signal import lfilter

from rotarray.block.contract import Block
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Items
from rotarray.blocks.denoiser.bands import BOOST, CUT
from rotarray.blocks.denoiser.follower import Follower
from rotarray.blocks.denoiser.plan import FLOOR, RATIO_BITS, DenoiserPlan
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
        self._follower = Follower(self.plan.bands) if self.plan.bands else None

    def _run(self, samples: Array, save: Array) -> Items:
        results, rest = [], samples[:, 0]
        while len(rest):
            count = _ENTRIES_AT_ONCE // self.plan.taps**2
            count = min(count, self._follower.room) if self._follower else count
            results.append(self._denoise(rest[:count]))
            rest = rest[count:]
        outputs, flags = zip(*results, strict=True)
        return {"output": np.concatenate(outputs), "overflow": np.concatenate(flags)}

    @abstractmethod
    def _denoise(self, samples: Array) -> tuple[Array, Array]:
        """The outputs and overflow flags for a few samples, all of one frame."""

    def _rows(self, white: Array) -> Array:
        """The delay line after each sample."""
        line = np.concatenate([self._line, white])
        self._line = line[len(white) :]
        return hankel(line, self.plan.taps)

    def _track(self, rows: Array, threshold: float) -> tuple[Array, Array, Array]:
        """After each row: the signal columns, with zeros for the rest; the diagonal; the flag."""
        self._tracker.settings["threshold"] = threshold
        state = self._tracker.run(rows[..., np.newaxis], np.ones(len(rows), np.bool_))
        in_signal = np.arange(self.plan.taps) < state["rank"][:, np.newaxis]
        columns = state["basis"][..., 0] * in_signal[..., np.newaxis]
        return columns, np.abs(np.einsum("tkk->tk", state["factor"][..., 0])), state["overflow"]

    def _overlap(self, estimates: Array) -> Array:
        """Add each row's estimate to the sums of its samples; return the sums that are complete."""
        count, taps = estimates.shape
        sums = np.concatenate([self._sums, np.zeros(count, estimates.dtype)])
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
        plan = self.plan
        white, too_white = _saturated(self._whiten(samples), plan.sample)
        rows = self._rows(white)
        if self._follower:
            estimates, overflow = self._by_bands(rows, self._follower)
        else:
            estimates, overflow = self._project(rows, int(self.control("threshold")))
        totals = _rounded(self._overlap(estimates), plan.tracker.basis.fraction)
        mean, too_large = _saturated(
            _rounded(totals * plan.mean_code, plan.mean_shift), plan.sample
        )
        mean += _rounded((rows[:, 0] - mean) * plan.floor_code, FLOOR.fraction)
        output, too_loud = _saturated(self._colour(mean), plan.sample)
        return output, too_white | overflow | too_large | too_loud

    def _project(self, rows: Array, threshold: int) -> tuple[Array, Array]:
        """Each row's estimate, with the basis's fraction bits; and the tracker's flag."""
        plan, tracker = self.plan, self.plan.tracker
        columns, diagonal, overflow = self._track(rows, threshold * tracker.factor.lsb)
        weights = _rounded(np.einsum("ti,tki->tk", rows, columns), tracker.basis.fraction)
        if plan.has_gain:
            ratio = (threshold << RATIO_BITS) // np.maximum(diagonal, 1)
            gains = (1 << plan.gain_fraction) - np.minimum(ratio, (1 << RATIO_BITS) - 1) ** 2
            weights = _rounded(weights * gains, plan.gain_fraction)
        return np.einsum("tki,tk->ti", columns, weights), overflow

    def _by_bands(self, rows: Array, follower: Follower) -> tuple[Array, Array]:
        """`_project`, between the transform and its inverse."""
        bands, fraction = follower.plan, self.plan.tracker.basis.fraction
        values = _rounded(rows @ bands.cosines.T, fraction)
        white = _rounded(values * bands.cuts[follower.depths], CUT.fraction)
        estimates, overflow = self._project(white, follower.threshold)
        boosted = _rounded(estimates, fraction) * bands.boosts[follower.depths]
        restored, too_large = _saturated(_rounded(boosted, BOOST.fraction), bands.value)
        follower.take(values)
        return restored @ bands.cosines, overflow | too_large.any(axis=1)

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
        plan = self.plan
        white, self._whitening = lfilter(self._filter, self._one, samples, zi=self._whitening)
        rows = self._rows(white)
        if self._follower:
            estimates, overflow = self._by_bands(rows, self._follower)
        else:
            estimates, overflow = self._project(rows, float(self.control("threshold")))
        mean = self._overlap(estimates) / plan.taps
        mean += (rows[:, 0] - mean) * (plan.floor_code * FLOOR.lsb)
        output, self._colouring = lfilter(self._one, self._filter, mean, zi=self._colouring)
        return output, overflow

    def _project(self, rows: Array, threshold: float) -> tuple[Array, Array]:
        columns, diagonal, overflow = self._track(rows, threshold)
        weights = np.einsum("ti,tki->tk", rows, columns)
        if self.plan.has_gain:
            ratio = threshold / np.maximum(diagonal, threshold)
            weights *= 1 - ratio**2 * 2.0 ** (2 * RATIO_BITS - self.plan.gain_fraction)
        return np.einsum("tki,tk->ti", columns, weights), overflow

    def _by_bands(self, rows: Array, follower: Follower) -> tuple[Array, Array]:
        """The levels are decisions, not arithmetic to check, so they are found on integers."""
        bands, tracker = follower.plan, self.plan.tracker
        values = scipy.fft.dct(rows, norm="ortho")
        cuts = bands.cuts[follower.depths] * CUT.lsb / bands.value.limit
        estimates, overflow = self._project(values * cuts, follower.threshold * tracker.factor.lsb)
        codes = self.plan.sample.quantise(rows)[0]
        follower.take(_rounded(codes @ bands.cosines.T, tracker.basis.fraction))
        return scipy.fft.idct(estimates / cuts, norm="ortho"), overflow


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
