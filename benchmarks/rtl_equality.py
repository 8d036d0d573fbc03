"""Model, C, Verilator and Icarus on corner cases, over every promised size and width.

Run: python benchmarks/rtl_equality.py [--trackers sliding exponential ulv]
"""

import argparse
import itertools
import sys

import numpy as np

from rotarray.blocks.tracker.model import Model
from rotarray.blocks.tracker.stimuli import corner_cases
from rotarray.design import Design
from rotarray_flow.engines import open_engine

TRACKERS = {
    "sliding": ("surv", "sliding"),
    "exponential": ("surv", "exponential"),
    "ulv": ("ulv", "exponential"),
}
CHANNELS, WORD_BITS = (2, 3, 4, 5, 8, 16), (12, 16, 18, 24, 32)
WINDOW, SNAPSHOTS = 6, 280
ICARUS_WORK = 200
"""Snapshots times channels squared: Icarus is a thousand times slower than Verilator."""


def differs(design: Design, engine: str, snapshots: int) -> bool:
    samples = corner_cases(design, snapshots)
    expected = Model(design).push(samples, 1).arrays()
    with open_engine(engine, design) as running:
        given = running.push(samples, 1).arrays()
    return not all(np.array_equal(expected[name], given[name]) for name in expected)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trackers", nargs="+", choices=TRACKERS, default=list(TRACKERS))
    failures = 0
    for tracker, channels, is_complex, bits in itertools.product(
        parser.parse_args().trackers, CHANNELS, (False, True), WORD_BITS
    ):
        algorithm, kind = TRACKERS[tracker]
        keys = {"name": "grid", "algorithm": algorithm, "channels": channels, "threshold": 0.5}
        tables = {"window": {"kind": kind, "length": WINDOW}, "fixed": {"word_bits": bits}}
        design = Design.from_dict(keys | tables | {"complex": is_complex})
        few = min(28, max(2, ICARUS_WORK // channels**2))
        lengths = {"c": SNAPSHOTS, "verilator": SNAPSHOTS, "icarus": few}
        wrong = [engine for engine, count in lengths.items() if differs(design, engine, count)]
        failures += len(wrong)
        verdict = f"{', '.join(wrong)} DIFFER" if wrong else "equal"
        print(tracker, channels, "complex" if is_complex else "real", bits, verdict, flush=True)
    return failures > 0


if __name__ == "__main__":
    sys.exit(main())
