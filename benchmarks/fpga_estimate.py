"""Holds rotarray_hdl.blocks.tracker.estimate to Yosys's counts for ECP5, or fits its weights.

Run: python benchmarks/fpga_estimate.py [fit]
The check uses a dozen designs that the fit never sees, and exits with 1 on a miss.
"""

import sys
from contextlib import suppress

import numpy as np
from scipy.optimize import nnls

from rotarray import Design
from rotarray.blocks.tracker.plan import Plan
from rotarray.errors import InputError
from rotarray_hdl.blocks.tracker.estimate import LUT_TOLERANCE, estimate, sizes_of
from rotarray_hdl.blocks.tracker.sources import tracker_files
from rotarray_hdl.synthesis import synthesise

COMPLEX = {"complex": True}
CORDIC = {"fixed.rotator": "cordic"}
EXPONENTIAL = {"window.kind": "exponential"}
ULV = EXPONENTIAL | {"algorithm": "ulv"}
SVD = EXPONENTIAL | {"algorithm": "svd"}
RESIDUAL = {"output": "residual"}


def cells(count):
    return {"hdl.cells": count}


FITTED = [
    (2, 10, {}),
    (2, 28, {}),
    (6, 14, {}),
    (6, 16, cells(2)),
    (2, 12, COMPLEX),
    (4, 18, COMPLEX | cells(1)),
    (4, 12, EXPONENTIAL),
    (2, 14, COMPLEX | EXPONENTIAL),
    (3, 22, ULV | cells(1)),
    (2, 10, CORDIC),
    (8, 18, COMPLEX),
    (4, 18, {}),
    (3, 12, {}),
    (2, 24, {}),
    (8, 18, cells(1)),
    (3, 20, {"fixed.basis_bits": 14, "fixed.coefficient_bits": 16}),
    (3, 14, COMPLEX),
    (2, 20, COMPLEX | cells(1)),
    (5, 14, EXPONENTIAL | cells(3)),
    (3, 16, ULV),
    (3, 12, RESIDUAL),
    (4, 12, CORDIC | cells(1)),
    (3, 18, SVD | cells(1)),
    (5, 16, {}),
    (2, 18, {}),
    (4, 22, cells(2)),
    (12, 16, cells(3)),
    (2, 16, COMPLEX),
    (6, 14, COMPLEX | cells(2)),
    (3, 18, EXPONENTIAL),
    (4, 16, COMPLEX | EXPONENTIAL | cells(1)),
    (4, 14, ULV | cells(2)),
    (4, 16, RESIDUAL),
    (3, 14, CORDIC | cells(1)),
    (4, 16, SVD | cells(2)),
    (3, 18, COMPLEX | EXPONENTIAL),
    (2, 12, COMPLEX | ULV),
    (3, 12, COMPLEX | ULV | cells(1)),
    (2, 14, COMPLEX | RESIDUAL),
    (5, 20, RESIDUAL | cells(2)),
    (3, 14, COMPLEX | SVD | cells(1)),
    (3, 14, SVD),
    (2, 26, EXPONENTIAL),
    (2, 12, COMPLEX | CORDIC | cells(1)),
    (10, 12, EXPONENTIAL | cells(2)),
]
HELD_OUT_SEED = 1
"""A dozen whose results have shaped the estimate belongs in FITTED. Then take the next seed."""
MOST_LUTS = 25_000
"""Larger designs keep Yosys busy for many minutes each."""


def plan_for(channels, bits, changes):
    keys = {"name": "tracker", "algorithm": "surv", "channels": channels, "complex": False}
    keys |= {"threshold": 0.1, "window": {"kind": "sliding", "length": 32}}
    return Plan(Design.from_dict(keys | {"fixed": {"word_bits": bits}}).changed(changes))


def held_out():
    """A dozen drawn at random, so that nobody has chosen them."""
    random, cases = np.random.default_rng(HELD_OUT_SEED), []
    while len(cases) < 12:
        channels, bits = int(random.integers(2, 13)), int(random.integers(10, 27))
        changes = dict([{}, EXPONENTIAL, ULV, SVD][random.integers(4)])
        folded = cells(int(random.integers(1, channels)))
        for option, share in ((COMPLEX, 0.5), (folded, 0.5), (CORDIC, 0.15), (RESIDUAL, 0.15)):
            changes |= option if random.random() < share else {}
        case = (channels, bits, changes)
        with suppress(InputError):
            if case not in FITTED + cases and estimate(plan_for(*case)).luts <= MOST_LUTS:
                cases.append(case)
    return cases


def measure(plan):
    return synthesise(tracker_files(plan), plan.design.name, "ecp5", place=False)


def fit():
    plans = [plan_for(*case) for case in FITTED]
    sizes, measured = np.array([sizes_of(plan) for plan in plans]), list(map(measure, plans))
    for resource in ("luts", "flip_flops"):
        counts = np.array([getattr(logic, resource) for logic in measured])
        # No weight is negative, and the relative error is least.
        weights = nnls(sizes / counts[:, None], np.ones(len(counts)))[0]
        print(f"{resource.upper()} = Sizes({', '.join(f'{weight:.3g}' for weight in weights)})")
        print(f"  off by {np.abs(sizes @ weights / counts - 1).max():.1%} at worst")
    return 0


def check():
    print("| Channels | Bits | Keys | LUTs | Error | Flip-flops | Error | DSPs | Estimated |")
    print("|---" * 9 + "|")
    misses, cases = 0, held_out()
    for case in cases:
        plan = plan_for(*case)
        guess, logic = estimate(plan), measure(plan)
        luts, flip_flops = guess.luts / logic.luts - 1, guess.flip_flops / logic.flip_flops - 1
        errors = (logic.luts, f"{luts:+.1%}", logic.flip_flops, f"{flip_flops:+.1%}")
        print("| " + " | ".join(map(str, (*case, *errors, logic.dsps, guess.dsps))) + " |")
        misses += abs(luts) > LUT_TOLERANCE or guess.dsps != logic.dsps
    verdict = f"MISSED by {misses}" if misses else "met"
    print(f"{verdict}: LUTs within {LUT_TOLERANCE:.0%} and DSPs exact, on {len(cases)} designs")
    return int(misses > 0)


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["fit"]):
        sys.exit(__doc__)
    sys.exit(fit() if sys.argv[1:] else check())
