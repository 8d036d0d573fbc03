"""The two engines that need no compiler: the bit-true model and its float64 twin."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.engine import Engine
from rotarray.blocks.tracker.engine import Words as Words
from rotarray.blocks.tracker.interpreter.assemble import assemble
from rotarray.blocks.tracker.interpreter.execute import BASIS, FACTOR, Machine, run_fixed, run_float
from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design


class Model(Engine):
    """The design's schedule on integers: the bits that the C and the Verilog give."""

    def __init__(self, design: Design) -> None:
        super().__init__(design)
        self._machine = assemble(self.plan, exact=not self.is_fixed_point)

    def _run(self, samples: NDArray[Any], save: NDArray[np.bool_]) -> Words:
        band = self.snapshots % self.design.bands
        thresholds = np.full(len(samples), self._stored_threshold, samples.dtype)
        return run_machine(self.plan, self._machine, band, samples, thresholds, save)


class FloatModel(Model):
    """The same schedule in float64, on samples that are neither rounded nor clipped."""

    is_fixed_point = False


def run_machine(
    plan: Plan,
    machine: Machine,
    band: int,
    samples: NDArray[Any],
    thresholds: NDArray[Any],
    save: NDArray[np.bool_],
) -> Words:
    """Track [snapshot, channel, part], of which the first is `band`'s, each with its threshold."""
    count, channels, parts = samples.shape
    rank, overflow = np.zeros(count, np.int16), np.zeros(count, np.bool_)
    output = np.zeros((count * plan.has_output, channels, parts), samples.dtype)
    saved = np.zeros((np.count_nonzero(save), 2, channels, channels, parts), samples.dtype)
    run = run_float if samples.dtype.kind == "f" else run_fixed
    run(machine, band, samples, thresholds, save, (rank, overflow, output, saved))
    # The machine keeps the paper's order, by columns and with the signal last.
    published = saved[:, :, ::-1, ::-1].swapaxes(2, 3)
    basis, factor = published[:, BASIS, ::-1], published[:, FACTOR]
    return Words(rank, overflow, basis, factor, output if plan.has_output else None)
