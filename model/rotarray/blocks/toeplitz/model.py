"""The bit-true model of the Toeplitz array."""

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.toeplitz.engine import Codes, ToeplitzEngine
from rotarray.blocks.toeplitz.recursion import Limits, factor_all
from rotarray.blocks.tracker.interpreter.assemble import pack_constants


class ToeplitzModel(ToeplitzEngine):
    """Gives the bits that the generated C and Verilog give, with no compiler or simulator."""

    def factor_codes(self, first_rows: NDArray[np.int64], shifts: NDArray[np.int64]) -> Codes:
        plan = self.plan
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
        codes = Codes.zeros(len(first_rows), plan)
        rows, shifts = (np.array(words, np.int64, order="C") for words in (first_rows, shifts))
        lower = np.zeros(plan.order, np.int64)
        constants = pack_constants(widths, plan.rotator)
        factor_all(rows, shifts, tuple(codes), lower, limits, constants)
        return codes
