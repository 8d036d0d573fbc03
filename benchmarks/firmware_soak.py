"""Run 10^8 snapshots through the generated C of each tracker at 18 bits, without a restart.

The first and the last million are one recording of the switching scene (8 complex channels,
window 32, 10 dB), so that any difference between them is the tracker's. In between come its
300-snapshot cycles in random order. It takes about 15 minutes.

Run: python benchmarks/firmware_soak.py [--millions N] [--tracker TITLE]
"""

import argparse

import numpy as np
from threadpoolctl import threadpool_limits

from rotarray.blocks.tracker.svd_reference import Oracle, orthogonality_errors
from rotarray.blocks.tracker.trace import Trace
from rotarray.design import Design
from rotarray.fixed.formats import split_parts
from rotarray.scenes import DWELL, switching_scene
from rotarray_firmware import CEngine

CYCLE, CYCLES = 2 * DWELL, 3334
BLOCK_CYCLES = 100
SETTLING = 2 * CYCLE
"""Left out of both judgements: the window still holds what came before."""
TRACKERS = {
    "Sliding SURV": ("surv", "sliding"),
    "Exponential SURV": ("surv", "exponential"),
    "ULV": ("ulv", "exponential"),
}


def soak(design: Design, samples: np.ndarray, millions: int) -> tuple[Trace, Trace, int, int]:
    """The traces of the first and the last million, the snapshots run, and their overflows."""
    random, nothing = np.random.default_rng(1), np.zeros(BLOCK_CYCLES * CYCLE, np.bool_)
    with CEngine(design) as engine:
        codes = engine.plan.input.quantise(split_parts(samples, 2))[0].astype(np.int16)
        cycles = codes.reshape(CYCLES, CYCLE, design.channels, 2)
        first = engine.push(samples, every=97)
        overflows = int(first.overflow.sum())
        while engine.snapshots < millions * 10**6 - len(samples):
            block = np.concatenate(cycles[random.integers(CYCLES, size=BLOCK_CYCLES)])
            # `push` would spend a third of the time on rounding the same samples again.
            overflows += int(engine.runner.run(block, nothing)["overflow"].sum())
        last = engine.push(samples, every=97)
        return first, last, engine.snapshots, overflows + int(last.overflow.sum())


def main(millions: int, titles: list[str]) -> None:
    scene = switching_scene(CYCLES * CYCLE)
    references = {}
    print(
        "| Tracker | Snapshots | Million | Agreement | All | ‖QᴴQ − I‖ mean | Worst | Overflows |"
    )
    print("|---" * 8 + "|")
    for title in titles:
        algorithm, kind = TRACKERS[title]
        keys = {"name": "soak", "algorithm": algorithm, "channels": 8, "complex": True}
        keys |= {"threshold": scene.threshold, "window": {"kind": kind, "length": 32}}
        design = Design.from_dict(keys | {"fixed": {"word_bits": 18}})
        if kind not in references:
            reference = Oracle(design).push(scene.samples)
            references[kind] = reference.rank[SETTLING:], reference.clear()[SETTLING:]
        rank, clear = references[kind]
        first, last, snapshots, overflows = soak(design, scene.samples, millions)
        for which, trace in (("first", first), ("last", last)):
            same, errors = trace.rank[SETTLING:] == rank, orthogonality_errors(trace.basis)
            print(
                f"| {title} | {snapshots:,} | {which} | {same[clear].mean():.4%} "
                f"| {same.mean():.3%} | {errors.mean():.2e} | {errors.max():.2e} | {overflows} |",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--millions", type=int, default=100)
    parser.add_argument("--tracker", action="append", choices=TRACKERS)
    options = parser.parse_args()
    with threadpool_limits(1):
        main(options.millions, options.tracker or list(TRACKERS))
