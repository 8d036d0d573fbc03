"""The DC blocker under the block contract."""

from typing import Any

import numpy as np

from rotarray.block.derived import Derived
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Field, Stream
from rotarray.block.trials import Finding, Trial
from rotarray.blocks.chain.block import Stage
from rotarray.blocks.dc.plan import DcPlan
from rotarray.design import Design
from rotarray.errors import CheckError
from rotarray.fixed.formats import split_parts


class DcBlock(Stage):
    kind = "dc"
    weight = 0.01
    plan: DcPlan

    def __init__(self, design: Design, name: str) -> None:
        plan, scale = DcPlan(design), design.full_scale
        self.design, self.plan, self.name = design, plan, name
        self.description = (
            f"First each channel's offset, its mean over about {1 << plan.memory_bits:,} "
            "snapshots, is removed. That can double a sample, so all that follows is in units of "
            f"twice the full scale, {2 * scale:g}."
        )
        shape, parts = (design.channels,), 2 if design.complex else 1
        self.input = Field("samples", plan.input, shape, parts, scale)
        self.outputs = (
            Stream("results", (Field("samples", plan.output, shape, parts, 2 * scale),)),
        )
        self.settling = 4 * design.bands

    def model(self) -> Runner:
        from rotarray.blocks.dc.runners import DcRunner  # It loads Numba.

        return DcRunner(self)

    def reference(self) -> Runner:
        return self.floating(np.float64)

    def floating(self, float_type: type[np.floating[Any]]) -> Runner:
        from rotarray.blocks.dc.runners import DcRunner

        return DcRunner(self, float_type)

    def corners(self, count: int, seed: int = 0) -> Array:
        """Each word rests near one end of its range, and now and then leaps to the other."""
        random, word = np.random.default_rng(seed), self.plan.input
        shape = (count, *self.input.layout)
        is_high = (random.random(shape[1:]) < 0.5) ^ (random.random(shape) < 0.15)
        noise = random.integers(3, size=shape)
        return self.input.values(np.where(is_high, word.max_code - noise, word.min_code + noise))

    def accuracy(self, trial: Trial) -> Finding:
        """Flooring leaves the mean up to 1 LSB above the exact one, so the output is within 1."""
        worst, lsb = 0.0, self.input.format.lsb * self.input.unit
        for run in trial.runs:
            exact = self.front(np.float64)
            with trial.open() as engine:
                for rows, _ in run.blocks(self, trial.name, trial.progress):
                    on_grid = self.input.values(self.input.words(rows)[0])
                    errors = engine.push(rows)["samples"] - exact(on_grid)
                    worst = max(worst, float(np.abs(split_parts(errors, 2)).max()) / lsb)
        if not worst <= 1 + 1e-4:
            raise CheckError(f"the DC blocker is off by {worst:.3g} LSBs, where rounding allows 1")
        return f"the DC blocker is within {worst:.2g} LSB", {"lsbs": worst}

    def explain(self) -> list[Derived]:
        return self.plan.explain()
