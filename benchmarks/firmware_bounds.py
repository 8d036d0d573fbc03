"""Search for slow inputs on the Cortex-M4, and hold `bound_instructions` against the slowest.

A trial is a burst of sources and noise, real or complex, at one level. The first trials sweep the
level, and the later ones vary the slowest so far. The state runs on from each trial into the next.

Run: python benchmarks/firmware_bounds.py [clang | gcc] [DESIGN ...]
"""

import sys
from typing import NamedTuple

import numpy as np

from rotarray.block.contract import Block
from rotarray.block.engine import Engine
from rotarray.blocks.denoiser.design import DenoiserDesign
from rotarray.blocks.table import block_for
from rotarray.blocks.toeplitz.design import ToeplitzDesign
from rotarray.design import Design
from rotarray_firmware import processor_cost
from rotarray_firmware.runner import CRunner
from rotarray_firmware.targets import TARGETS, Target
from rotarray_firmware.targets.catalogue import with_compiler

SLIDING = Design.from_dict(
    {"name": "searched", "algorithm": "surv", "channels": 8, "threshold": 0.2}
    | {"window": {"kind": "sliding", "length": 32}, "fixed": {"word_bits": 32}}
)
EXPONENTIAL = {"window.kind": "exponential"}
SMALL = {"channels": 4, "complex": True, "fixed.word_bits": 18}
HOPPING = SMALL | {"window.kind": "hopping", "window.length": 64, "window.hop": 32}
DIRECTIONS = {"array.spacing": 0.5, "directions.max_sources": 2}
SOUND = {"complex": False, "array.spacing": 0.04, "window.length": 8, "directions.step": 4}
STFT = {"stft": {"sample_rate": 16_000, "size": 32, "band": [2000, 3000]}}
CHANGES = {
    "sliding": {},
    "sliding-no-refresh": {"window.refresh": 0, "fixed.word_bits": 24},
    "sliding-float32": {"firmware.arithmetic": "float32"},
    "sliding-cordic": SMALL | {"complex": False, "fixed.rotator": "cordic"},
    "exponential": EXPONENTIAL,
    "ulv": EXPONENTIAL | {"algorithm": "ulv"},
    "svd": SMALL | EXPONENTIAL | {"algorithm": "svd"},
    "remove-dc": SMALL | {"input.remove_dc": True, "fixed.word_bits": 16},
    "hopping": HOPPING,
    "hopping-svd": HOPPING | {"algorithm": "svd"},
    "beam": HOPPING | {"beam.reference": 0},
    "directions": HOPPING | DIRECTIONS,
    "talkers": SMALL | EXPONENTIAL | DIRECTIONS | SOUND | STFT,
}
OTHERS = {
    "toeplitz": lambda: ToeplitzDesign.from_dict(
        {"name": "searched", "algorithm": "toeplitz", "order": 16}
    ),
    "denoiser": lambda: DenoiserDesign.from_dict(
        {"name": "searched", "algorithm": "denoiser", "taps": 8, "noise": {"level": 0.02}}
    ),
}
INSTRUCTIONS = 25e6
"""For the search on one design."""
LEVELS = np.geomspace(0.004, 1, 9)


class Burst(NamedTuple):
    level: float
    """The noise's deviation, over the full scale."""
    sources: int


def rows_of(block: Block, burst: Burst, count: int, random: np.random.Generator) -> np.ndarray:
    def normal(*shape: int) -> np.ndarray:
        parts = random.normal(size=(block.input.parts or 1, *shape))
        return parts[0] if len(parts) == 1 else (parts[0] + 1j * parts[1]) / np.sqrt(2)

    channels = block.input.shape[0]
    signal = 3 * normal(count, burst.sources) @ normal(burst.sources, channels)
    return burst.level * block.input.unit * (normal(count, channels) + signal)


def slowest_call(block: Block, target: Target, per_call: int, bound: int) -> int:
    random, channels = np.random.default_rng(0), block.input.shape[0]
    calls = max(4, block.settling // per_call // 2, 32 // per_call)
    trials = max(2 * len(LEVELS), int(INSTRUCTIONS / bound / calls))
    found: list[tuple[int, Burst]] = []
    with CRunner(block, target, counts=True) as runner:
        engine = Engine(runner)
        for trial in range(trials):
            if trial < len(LEVELS):
                burst = Burst(LEVELS[trial], 0)
            else:
                level, sources = max(found)[1]
                sources = int(random.integers(channels)) if trial % 3 == 0 else sources
                burst = Burst(level * 2 ** random.normal(0, 0.5), sources)
            rows, counts = rows_of(block, burst, calls * per_call, random), []
            for piece in np.split(rows, calls if per_call > 1 else 1):
                engine.push(piece)
                counts.append(
                    runner.instructions.sum() if per_call > 1 else runner.instructions.max()
                )
            found.append((int(max(counts)), burst))
    return max(found)[0]


def main(compiler: str = "clang", *names: str) -> None:
    target = with_compiler(TARGETS["cortex-m4"], compiler)
    print("| Design | Mean | Slowest found | Bound | Found ÷ bound | Bound ÷ mean |")
    print("|---|---|---|---|---|---|")
    for name in names or (*CHANGES, *OTHERS):
        block = block_for(OTHERS[name]() if name in OTHERS else SLIDING.changed(CHANGES[name]))
        cost = processor_cost(block, target)
        if (bound := cost.bound_instructions) is None:
            sys.exit(f"{name} has no bound: {cost.why_no_bound}")
        per_call = cost.snapshots_per_call
        slowest = max(cost.worst_instructions, slowest_call(block, target, per_call, bound))
        mean = cost.instructions_per_snapshot * per_call
        cells = (name, f"{mean:,.0f}", f"{slowest:,}", f"{bound:,}", f"{slowest / bound:.1%}")
        print(f"| {' | '.join(cells)} | {bound / mean:.2f} |", flush=True)
        if slowest > bound:
            sys.exit(f"{name} took more than its bound")


if __name__ == "__main__":
    main(*sys.argv[1:])
