"""The array's cycles on its slowest data, simulated beside the formula: docs/results.md's table.

Run: python benchmarks/rtl_cycles.py
"""

import itertools
import sys

import numpy as np

from rotarray.blocks.table import block_for
from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray_hdl import RtlEngine
from rotarray_hdl.blocks.tracker.timing import cycles_per_result, cycles_per_snapshot
from rotarray_hdl.blocks.tracker.worst_case import slowest_snapshots

BASE = Design.from_dict(
    {
        "name": "timed",
        "algorithm": "surv",
        "channels": 4,
        "threshold": 0.8,
        "window": {"kind": "sliding", "length": 32},
        # The data sits on a knife's edge, so it needs fraction bits; they change no timing.
        "fixed": {"word_bits": 18, "factor_integer_bits": 4},
    }
)


def simulated(plan: Plan) -> float:
    """Mean clocks between results over the second refresh period."""
    count = plan.period * plan.design.bands
    with RtlEngine(plan.design) as engine:
        engine.push(slowest_snapshots(plan, periods=2))
        return float(engine.result_cycles[-1] - engine.result_cycles[-1 - count]) / count


def decomposition() -> bool:
    """An 8 × 8 complex factor's SVD and automatic count, whose clocks do not depend on the data."""
    keys = {"algorithm": "svd", "channels": 8, "complex": True, "threshold": None}
    keys |= {"sources": "auto", "window.kind": "hopping", "fixed.factor_integer_bits": None}
    plan = block_for(BASE.changed(keys)).plan.array
    factors = np.triu(np.random.default_rng(0).uniform(-0.05, 0.05, (4, 8, 16)).view(complex))
    with RtlEngine(plan.design) as engine:
        engine.push(factors.reshape(-1, 8))
        measured = np.diff(engine.result_cycles[7::8]).max()
    print(f"An 8 × 8 complex SVD: {measured} clocks, of the {cycles_per_result(plan)} stated")
    return bool(measured <= cycles_per_result(plan))


def main() -> int:
    failed = not decomposition()
    print("| Channels | Bands | Refresh | Formula | Simulated | Limit |\n" + "|---" * 6 + "|")
    for is_complex, bands, channels in itertools.product((False, True), (1, 16), (4, 8, 16)):
        plan = Plan(BASE.changed({"complex": is_complex, "bands": bands, "channels": channels}))
        formula, measured = cycles_per_snapshot(plan), simulated(plan)
        limit = 64 * channels + 64 if bands == 1 else 16 * channels
        failed |= not measured <= formula + 1e-9 <= limit
        kind = "complex" if is_complex else "real"
        row = (f"{channels} {kind}", bands, plan.period, f"{formula:.2f}", f"{measured:.2f}", limit)
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    return failed


if __name__ == "__main__":
    sys.exit(main())
