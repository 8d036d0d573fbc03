"""The streaming denoiser's work on each engine, and their equality: a table in docs/results.md.

Run: ROTARRAY_RECORDINGS=FOLDER python benchmarks/denoising_design.py
"""

from pathlib import Path

import numpy as np

from denoising_mixtures import RATE, mixture, print_head, print_row
from rotarray import load_design
from rotarray_flow import cost, open_engine
from rotarray_hdl.blocks.denoiser.timing import cycles_per_sample

DESIGN = load_design(Path(__file__).parents[1] / "examples" / "denoiser_tracking.toml")
ENGINES = ("c", "cortex-m4", "cortex-m55", "rv32", "verilator")


def work(name, engine, noisy):
    if name == "verilator":
        clocks = np.diff(engine.runner.result_cycles)
        return (
            f"{clocks.mean():.0f} clocks",
            f"{clocks.max()}, of {cycles_per_sample(engine.plan)}",
            "",
        )
    if name == "c":
        return "", "", ""
    found = cost(DESIGN, noisy, target=name)
    return (
        f"{found.instructions_per_snapshot:,.0f} instructions",
        f"{found.worst_instructions:,}",
        f"{found.code_bytes:,} and {found.ram_bytes + found.stack_bytes:,}",
    )


def main():
    noisy = mixture("male", "cafe").noisy[: RATE // 2]
    expected = open_engine("model", DESIGN).push(noisy)
    print_head("Engine", "Equal to the model", "A sample", "At worst", "Bytes of code and RAM")
    for name in ENGINES:
        with open_engine(name, DESIGN) as engine:
            found = engine.push(noisy)
            equal = (found.output == expected.output) & (found.overflow == expected.overflow)
            print_row(name, f"{equal.sum():,} of {len(equal):,}", *work(name, engine, noisy))


if __name__ == "__main__":
    main()
