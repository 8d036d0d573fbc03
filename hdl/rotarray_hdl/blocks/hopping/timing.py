"""The clocks of a hopping design on the worst data, with every state read out."""

import math
from dataclasses import dataclass
from functools import cached_property

from rotarray.blocks.hopping.plan import HoppingPlan
from rotarray.blocks.tracker.block import TrackerBlock
from rotarray_hdl.blocks.beam.sources import solving_clocks
from rotarray_hdl.blocks.cholesky import timing as cholesky
from rotarray_hdl.blocks.smoothing.sources import smoothing_clocks
from rotarray_hdl.blocks.tracker import timing as tracker
from rotarray_hdl.blocks.tracker.pipeline import Pipeline
from rotarray_hdl.side import verilog_side

_SUM_CLOCKS = 14
"""From a window's last beat to its covariance's first word, beside a clock for each beat."""
_WINDOW_CLOCKS = 3
_FEED_CLOCKS = 10
"""Through the feeder, and into and out of the array's buffers."""


@dataclass(frozen=True)
class Timing:
    """The covariance, the factorisation and the array each work on a window of their own."""

    plan: HoppingPlan

    @cached_property
    def _array_clocks(self) -> int:
        """From the factor's first word to the result."""
        array, triangle = self.plan.array, self.plan.cholesky.triangle
        solving = tracker.cycles_per_result(array) + Pipeline(array).flight
        return triangle.words + triangle.size + solving + _FEED_CLOCKS

    @cached_property
    def read_out(self) -> int:
        return verilog_side(TrackerBlock(self.plan.array.design)).read_out

    @cached_property
    def _smoothing_clocks(self) -> int:
        return smoothing_clocks(self.plan.smoothing) if self.plan.smoothing else 0

    @cached_property
    def period(self) -> int:
        """Between results, when windows come as fast as they are taken."""
        factoring = self._smoothing_clocks + cholesky.period(self.plan.cholesky)
        return max(factoring, self._array_clocks + self.read_out, self._weights_clocks)

    @property
    def _factor_clocks(self) -> int:
        """From a window's last sample to its factor's first word."""
        covariance = self.plan.covariance
        summing = covariance.beats + _SUM_CLOCKS + _WINDOW_CLOCKS * (covariance.hops > 1)
        factoring = covariance.triangle.words + cholesky.factoring_clocks(self.plan.cholesky)
        return summing + self._smoothing_clocks + factoring

    @property
    def _weights_clocks(self) -> int:
        """A beam needs a window's weights one hop after its last sample."""
        if self.plan.beam is None:
            return 0
        words = self.plan.cholesky.triangle.words
        return self._factor_clocks + words + solving_clocks(self.plan.beam)

    @property
    def shortest_hop(self) -> int:
        """With which the input never waits."""
        return math.ceil(self.period / self.plan.covariance.beats)

    @property
    def cycles_per_snapshot(self) -> float:
        covariance = self.plan.covariance
        return max(covariance.beats, self.period / covariance.hop)

    @cached_property
    def latency(self) -> int:
        """From a window's last sample to its result, if the solve was idle before its round."""
        other_bands = (self.plan.covariance.bands - 1) * self.period
        return self._factor_clocks + self._array_clocks + other_bands
