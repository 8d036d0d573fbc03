"""A hopping design on integers, which defines the bits of the C and the Verilog; and on floats."""

import numpy as np

from rotarray.block.contract import Block
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Items
from rotarray.blocks.beam.model import BeamFilter
from rotarray.blocks.cholesky.model import Factors, factor_codes, factor_floats
from rotarray.blocks.covariance.model import WindowSums
from rotarray.blocks.hopping.plan import HoppingPlan
from rotarray.blocks.smoothing.model import smooth
from rotarray.blocks.tracker.restarted import solve

_WORDS_AT_ONCE = 1 << 20


class HoppingRunner(Runner):
    def __init__(self, block: Block, *, exact: bool = False) -> None:
        super().__init__(block)
        self.float_type = np.float64 if exact else None
        self._plan: HoppingPlan = block.plan
        self._sums = WindowSums(self._plan.covariance, self.float_type or np.int64)
        beam, hop = self._plan.beam, self._plan.covariance.hop
        self._beam = beam and BeamFilter(beam, hop, exact=exact)

    def _run(self, samples: Array, save: Array) -> Items:
        plan = self._plan
        # A short hop makes far more words of matrices than it takes of samples.
        size = max(1, _WORDS_AT_ONCE // plan.channels**2) * plan.covariance.hop
        pieces = []
        for first in range(0, len(samples), size):
            rows = samples[first : first + size]
            is_saved = save[first + self.block.outputs[0].ends(self.taken + first, len(rows))]
            factors = self._factor(self._sums.push(rows))
            pieces.append(self._solve(factors, is_saved))
            if self._beam:
                pieces[-1]["beam"] = self._beam.push(rows, factors.factor, self.control("steering"))
        return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}

    def _factor(self, covariances: Array) -> Factors:
        plan = self._plan
        if plan.smoothing:
            covariances = smooth(plan.smoothing, covariances)
        threshold = self.control("threshold") if plan.has_threshold else 0
        thresholds = np.full(len(covariances), threshold)
        factor = factor_codes if self.is_fixed_point else factor_floats
        return factor(plan.cholesky, covariances, thresholds)

    def _solve(self, factors: Factors, is_saved: Array) -> Items:
        plan, words, thresholds = self._plan, factors.factor, factors.threshold
        if self.is_fixed_point:
            words = _rounded(words, plan.column_shift)
            thresholds = _rounded(thresholds, plan.threshold_shift)
            thresholds = np.clip(thresholds, 1, plan.array.max_threshold_code)
        last_first = plan.cholesky.triangle.unpack(words).swapaxes(1, 2)[:, ::-1]
        solved = solve(plan.array, last_first, thresholds)._asdict()
        items = {}
        for stream in self.block.outputs:
            if stream.in_blocks:
                continue
            for field in stream.fields:
                own = solved.get(field.name, factors.shift)
                own = own.swapaxes(1, 2) if field.by_columns else own
                items[field.name] = own[is_saved] if stream.on_request else own
        return items


def _rounded(words: Array, shift: int) -> Array:
    return np.asarray((words + ((1 << shift) >> 1)) >> shift)
