"""The schedule on integers, which defines the bits of the C and the Verilog; and on floats."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotarray.block.contract import Block
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Items
from rotarray.blocks.tracker.interpreter.assemble import assemble
from rotarray.blocks.tracker.interpreter.execute import BASIS, FACTOR, Machine, run_fixed, run_float
from rotarray.blocks.tracker.plan import Plan


class Words(NamedTuple):
    """Codes, or floats in units of full scale. Numbers have a last axis of parts, and the
    matrices are [saved, row, column, part], with the signal columns first."""

    rank: Array
    overflow: Array
    basis: Array
    factor: Array
    output: Array | None
    values: Array | None
    """An SVD's singular values for every result, descending."""
    crowded: Array | None


class TrackerRunner(Runner):
    def __init__(self, block: Block, *, exact: bool = False) -> None:
        super().__init__(block)
        self.float_type = np.float64 if exact else None
        self._machine = assemble(block.plan, exact=exact)

    def _run(self, samples: Array, save: Array) -> Items:
        plan, samples = self.block.plan, np.ascontiguousarray(samples, self.float_type or np.int64)
        thresholds = np.full(len(samples), self.control("threshold"), samples.dtype)
        band = self.taken % plan.design.bands
        words = run_machine(plan, self._machine, band, samples, thresholds, save)
        columns = {"basis": words.basis.swapaxes(1, 2), "factor": words.factor.swapaxes(1, 2)}
        return words._asdict() | columns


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
    values = np.zeros((count * plan.is_svd, channels), samples.dtype)
    crowded = np.zeros(count, np.bool_)
    run = run_float if samples.dtype.kind == "f" else run_fixed
    run(machine, band, samples, thresholds, save, (rank, overflow, output, values, crowded, saved))
    # The machine keeps the paper's order, by columns and with the signal last.
    published = saved[:, :, ::-1, ::-1].swapaxes(2, 3)
    basis, factor = published[:, BASIS, ::-1], published[:, FACTOR]
    spectra = (values[:, ::-1], crowded) if plan.is_svd else (None, None)
    return Words(rank, overflow, basis, factor, output if plan.has_output else None, *spectra)
