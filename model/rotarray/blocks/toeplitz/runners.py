"""The recursion on integers, which defines the bits of the C and the Verilog; and on floats."""

import numpy as np

from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Items
from rotarray.blocks.toeplitz.accuracy import float_factors
from rotarray.blocks.toeplitz.recursion import OVERFLOW, SINGULAR, Limits, factor_all
from rotarray.blocks.tracker.interpreter.assemble import pack_constants


class FixedRunner(Runner):
    def _run(self, samples: Array, save: Array) -> Items:
        plan = self.block.plan
        limits = Limits(
            fraction=plan.word.fraction,
            diagonal_max=plan.diagonal.max_code,
            pivot_floor=plan.pivot_floor,
            product_shift=plan.product_shift,
            reflection_shift=plan.reflection_shift,
        )
        widths = {
            "factor_bits": plan.word.bits,
            "factor_max": plan.word.max_code,
            "coefficient_fraction": plan.coefficient.fraction,
        }
        sizes = (plan.entries, plan.order, plan.order - 1, plan.order)
        rows, signs, reflection, flags = (np.zeros((len(samples), n), np.int64) for n in sizes)
        first_rows, shifts = (
            np.array(x, np.int64, order="C") for x in (samples[:, :-1], samples[:, -1])
        )
        lower, constants = np.zeros(plan.order, np.int64), pack_constants(widths, plan.rotator)
        factor_all(first_rows, shifts, (rows, signs, reflection, flags), lower, limits, constants)
        raised = {"overflow": flags & OVERFLOW != 0, "singular": flags & SINGULAR != 0}
        return {"R": rows, "negative": signs < 0, "reflection": reflection, **raised}


class FloatRunner(Runner):
    float_type = np.float64

    def _run(self, samples: Array, save: Array) -> Items:
        found = float_factors(samples[:, :-1], samples[:, -1])
        triangle = found.R[:, *np.triu_indices(self.block.plan.order)]
        return found.arrays() | {"R": triangle, "negative": found.signs < 0}
