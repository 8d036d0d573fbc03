"""Logic and clock after synthesis, and after place and route: docs/results.md's tables.

Run: python benchmarks/fpga_cost.py [unfolded] [small] [clock] [cells] [agreement]
All of it takes over an hour on one core. Results are cached by content.
"""

import sys
from typing import Any

import numpy as np

from rotarray import Design
from rotarray.blocks.tracker.model import Model
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.svd_reference import Oracle
from rotarray.scenes import Scene
from rotarray_hdl.blocks.tracker.sources import tracker_files
from rotarray_hdl.blocks.tracker.timing import cycles_per_snapshot
from rotarray_hdl.synthesis import Synthesis, synthesise
from switching import scene_and_design

CORDIC = {"fixed.rotator": "cordic"}
COLUMNS = "| Design | Target | LUTs | Flip-flops | DSPs | Block RAMs | MHz | Cycles | Latches |"


def case(
    channels: int, is_complex: bool = False, bits: int = 18, snapshots: int = 1000, **changes: Any
) -> tuple[Scene, Design]:
    """Sliding SURV with refresh, on the switching scene."""
    sources = (2, 4) if channels > 4 else (1, 2)
    scene, design = scene_and_design(
        "sliding SURV", snapshots, bits, channels=channels, is_complex=is_complex, sources=sources
    )
    return scene, design.changed({"complex": is_complex, **changes})


def measure(design: Design, target: str = "ecp5", place: bool = True) -> Synthesis:
    logic = synthesise(tracker_files(Plan(design)), design.name, target, place=place)
    label = (
        f"{design.channels} {'complex' if design.complex else 'real'}, {design.fixed.rotator}, "
        f"{design.fixed.word_bits} bits, cells = {design.hdl.cells or design.channels}"
    )
    counts = (logic.luts, logic.flip_flops, logic.dsps, logic.block_rams, logic.fmax_mhz or "")
    row = (label, target, *counts, f"{cycles_per_snapshot(Plan(design)):.0f}", logic.latches)
    print("| " + " | ".join(map(str, row)) + " |", flush=True)
    if logic.usage:
        print(f"  {logic.usage}\n  {' -> '.join(logic.critical_path)}", file=sys.stderr)
    return logic


def clock() -> dict[str, bool]:
    mhz = {m: measure(case(m)[1]).fmax_mhz or 0.0 for m in (4, 8, 16)}
    return {
        f"8 channels reach {mhz[8]} MHz, of at least 80": mhz[8] >= 80,
        f"16 channels keep {mhz[16] / mhz[4]:.0%} of the clock of 4, of at least 85%": (
            mhz[16] >= 0.85 * mhz[4]
        ),
    }


def cells() -> dict[str, bool]:
    """A folded cell is larger than a plain one, so each kind has its own line."""
    series = {
        "one cell a channel": {m: case(m) for m in (4, 8, 16)},
        "8 channels folded": {n: case(8, **{"hdl.cells": n}) for n in (1, 2, 4)},
    }
    verdicts = {}
    for name, cases in series.items():
        counts = np.array(list(cases))
        luts = np.array([measure(design, place=False).luts for _, design in cases.values()])
        slope, base = np.polyfit(counts, luts, 1)
        error = np.abs((base + slope * counts) / luts - 1).max()
        text = f"{name}: LUTs are {base:.0f} + {slope:.0f} a cell, to {error:.1%}, of 10%"
        verdicts[text] = error <= 0.1
    return verdicts


def unfolded() -> dict[str, bool]:
    logic = measure(case(8, is_complex=True)[1])
    return {
        f"8 complex channels take {logic.dsps} DSPs, of at most 110": logic.dsps <= 110,
        f"they reach {logic.fmax_mhz} MHz, of at least 100": (logic.fmax_mhz or 0) >= 100,
    }


def small() -> dict[str, bool]:
    logic = measure(case(4, **CORDIC, **{"hdl.cells": 1})[1], "ice40")
    return {"4 real channels with CORDIC fit an HX8K": bool(logic.fmax_mhz) and not logic.dsps}


def agreement() -> dict[str, bool]:
    verdicts = {}
    for bits in (16, 18):
        scene, design = case(4, bits=bits, snapshots=100_000)
        reference = Oracle(design).push(scene.samples)
        multiplier, cordic = (
            reference.agreement(Model(design.changed(changes)).push(scene.samples).rank)
            for changes in ({}, CORDIC)
        )
        text = (
            f"at {bits} bits, agreement (and on all snapshots) is {cordic.clear:.3%} "
            f"({cordic.all:.3%}) with CORDIC and {multiplier.clear:.3%} ({multiplier.all:.3%}) "
            "with multipliers, of at most 0.1 point apart"
        )
        verdicts[text] = abs(cordic.clear - multiplier.clear) <= 0.001
    return verdicts


def main() -> int:
    sections = {section.__name__: section for section in (unfolded, small, clock, cells, agreement)}
    if unknown := set(sys.argv[1:]) - set(sections):
        sys.exit(f"there is no section {unknown.pop()}. Use {', '.join(sections)}.")
    print(COLUMNS + "\n" + "|---" * (COLUMNS.count("|") - 1) + "|")
    verdicts = {}
    for name in sys.argv[1:] or sections:
        verdicts |= sections[name]()
    for text, is_met in verdicts.items():
        print(f"{'met' if is_met else 'MISSED'}: {text}")
    return int(not all(verdicts.values()))


if __name__ == "__main__":
    sys.exit(main())
