"""The Toeplitz array under the block contract. One input is a first row, and then its shift."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from rotarray.block.contract import Block
from rotarray.block.derived import Derived
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Field, Stream
from rotarray.block.trials import Check, Finding, Trial
from rotarray.blocks.toeplitz import checks
from rotarray.blocks.toeplitz.design import ToeplitzDesign
from rotarray.blocks.toeplitz.engine import Factors, ToeplitzEngine, checked_rows
from rotarray.blocks.toeplitz.first_rows import open_first_rows
from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray.blocks.toeplitz.stimuli import corner_cases
from rotarray.blocks.toeplitz.summary import FactorSummary
from rotarray.recordings import ReadOptions, Recording
from rotarray.support.inputs import Source


class ToeplitzBlock(Block):
    kind = "toeplitz"
    item = ("matrix", "matrices")
    settling = 2
    plan: ToeplitzPlan

    def __init__(self, design: ToeplitzDesign) -> None:
        plan, order, scale = ToeplitzPlan(design), design.order, design.full_scale
        self.design, self.plan, self.name = design, plan, design.name
        self.description = (
            f"Factors real symmetric Toeplitz matrices of order {order}, definite or not, as "
            "T + shift·I = RᵀDR. From a first row and a shift it gives each row of the upper "
            "triangular R, with its sign in D and its reflection coefficient. Flags tell of a "
            "clipped word or a nearly singular pivot. T and the shift are in units of the full "
            f"scale, {scale:.9g}, and R in units of its square root."
        )
        self.input = Field("samples", plan.word, (order + 1,), unit=scale)
        fields = (
            Field("R", plan.word, (plan.entries,), unit=math.sqrt(scale)),
            Field("reflection", plan.reflection, (order - 1,)),
            *(Field.flag(name, (order,)) for name in ("negative", "overflow", "singular")),
        )
        self.outputs = (Stream("results", fields),)
        self.weight = max(4.0, plan.entries / 40)

    def model(self) -> Runner:
        from rotarray.blocks.toeplitz.runners import FixedRunner  # It loads Numba.

        return FixedRunner(self)

    def reference(self) -> Runner:
        from rotarray.blocks.toeplitz.runners import FloatRunner

        return FloatRunner(self)

    def corners(self, count: int, seed: int = 0) -> Array:
        return self.input.values(corner_cases(self.plan, count, seed))

    def accuracy(self, trial: Trial) -> Finding:
        return checks.hold_to_bounds(self.plan, trial)

    def judge(self, trial: Trial) -> Iterable[Check]:
        return [*super().judge(trial), *checks.flags(trial)]

    def explain(self) -> list[Derived]:
        return self.plan.explain()

    def workload(self) -> Array:
        """A resonance's autocorrelation."""
        lags = np.arange(self.plan.order)
        return np.array([self.design.full_scale / 2 * 0.9**lags * np.cos(lags)])

    def summary(self) -> FactorSummary:
        return FactorSummary()

    def engine(self, runner: Runner) -> ToeplitzEngine:
        return ToeplitzEngine(runner)

    def result(self, arrays: dict[str, Array]) -> Factors:
        order, entries = self.plan.order, arrays.pop("R")
        triangle = np.zeros((len(entries), order, order))
        triangle[:, *np.triu_indices(order)] = entries
        signs = np.where(arrays.pop("negative"), -1, 1).astype(np.int8)
        return Factors(triangle, signs, **arrays)

    def read(self, source: Source, reading: ReadOptions | None) -> Recording:
        return open_first_rows(source, reading, self.plan.order)

    def checked(self, rows: ArrayLike, first: int) -> Array:
        """First rows without a shift get the design's."""
        if np.shape(rows)[1:] == self.input.shape:
            return super().checked(rows, first)
        given = np.atleast_2d(checked_rows(rows, self.plan.order))
        return np.column_stack([given, np.full(len(given), self.design.shift)])
