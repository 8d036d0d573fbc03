"""Fits the weights in rotarray_hdl.blocks.tracker.estimate to Yosys's counts for ECP5.

Run: python benchmarks/fpga_estimate.py
Each design's error is also given for a fit that has not seen it.
"""

import numpy as np
from scipy.optimize import nnls

from fpga_cost import CORDIC, case, measure
from rotarray.blocks.tracker.plan import Plan
from rotarray_hdl.blocks.tracker.estimate import estimate, sizes_of

EXPONENTIAL = {"window.kind": "exponential"}
DESIGNS = [
    *(case(channels) for channels in (4, 8, 16)),
    *(case(8, **{"hdl.cells": cells}) for cells in (1, 2, 4)),
    case(8, True, **{"hdl.cells": 2}),
    case(2, bits=12),
    case(2, bits=32),
    case(2, True, bits=14),
    case(3, True, bits=12, **EXPONENTIAL),
    case(2, bits=12, **EXPONENTIAL),
    case(6, bits=14, **EXPONENTIAL),
    case(4, bits=18, **EXPONENTIAL, **{"hdl.cells": 2}),
    case(4, bits=14, algorithm="ulv", **EXPONENTIAL),
    case(3, bits=24, algorithm="ulv", **EXPONENTIAL),
    case(3, bits=22, **{"fixed.basis_bits": 14, "fixed.coefficient_bits": 16}),
    case(2, bits=12, **CORDIC),
    case(4, **CORDIC, **{"hdl.cells": 1}),
    case(3, bits=14, **CORDIC, **EXPONENTIAL),
]


def fit(sizes, counts):
    """The weights, none negative, with the least relative error."""
    return nnls(sizes / counts[:, None], np.ones(len(counts)))[0]


def spread(predicted, counts):
    errors = np.abs(predicted / counts - 1)
    return f"{np.median(errors):.1%} in the median, {errors.max():.1%} at worst"


def main():
    plans = [Plan(design) for _, design in DESIGNS]
    measured = [measure(plan.design, place=False) for plan in plans]
    sizes = np.array([sizes_of(plan) for plan in plans])
    for resource in ("luts", "flip_flops"):
        counts = np.array([getattr(logic, resource) for logic in measured])
        stored = np.array([getattr(estimate(plan), resource) for plan in plans])
        unseen = [
            sizes[i] @ fit(np.delete(sizes, i, 0), np.delete(counts, i)) for i in range(len(plans))
        ]
        weights = ", ".join(f"{weight:.3g}" for weight in fit(sizes, counts))
        print(f"{resource.upper()} = Sizes({weights})")
        print(f"  stored weights: {spread(stored, counts)}; unseen: {spread(unseen, counts)}")
    misses = [estimate(plan).dsps - logic.dsps for plan, logic in zip(plans, measured, strict=True)]
    print(f"DSP blocks, estimated less counted: {misses}")


if __name__ == "__main__":
    main()
