"""Hopping designs on the ECP5-85: logic and clock, and a run at the shortest hop that each states.

Run: python benchmarks/hopping_fpga.py [stalls] [clock] [CHANNELS]
Each placement takes ten minutes or more. Results are cached by content.
"""

import sys

import numpy as np

from rotarray import Design
from rotarray.blocks.table import block_for
from rotarray_hdl.runner import RtlRunner
from rotarray_hdl.side import verilog_side
from rotarray_hdl.synthesis import synthesise

CASES = {8: {"lanes": 1, "cells": 2}, 4: {"lanes": 4, "cells": 2}}
"""By the number of complex channels."""
WINDOWS = 24


def design_for(channels: int, hop: int) -> Design:
    keys = {"name": "hopping", "algorithm": "surv", "channels": channels, "complex": True}
    keys |= {"threshold": 1.0, "window": {"kind": "hopping", "length": hop}}
    return Design.from_dict(keys | {"fixed": {"word_bits": 18}, "hdl": CASES[channels]})


def stalls(channels: int) -> None:
    """A beat on every clock, from silence to full rank, with every state read out."""
    hop = verilog_side(block_for(design_for(channels, 1024))).timing.shortest_hop
    block, random = block_for(design_for(channels, hop)), np.random.default_rng(0)
    loud = random.uniform(-1, 1, (WINDOWS // 2 * hop, channels, 2)).view(complex)[..., 0]
    samples = block.input.words(np.concatenate([loud, block.corners(len(loud))]))[0]
    save = np.ones(len(samples), bool)
    with RtlRunner(block, "verilator") as runner:
        found, expected = runner.run(samples, save), block.model().run(samples, save)
        assert all(np.array_equal(found[name], expected[name]) for name in expected)
        ends = hop * runner.side.cycles * np.arange(1, WINDOWS + 1)
        print(
            f"{channels} channels, hop {hop}: {runner.side.cycles:g} clocks a snapshot, "
            f"{runner.refusals} stalls; latency {(runner.result_cycles - ends).max():g} clocks, "
            f"of the {runner.side.latency} stated",
            flush=True,
        )


def clock(channels: int) -> None:
    block = block_for(design_for(channels, 1024))
    logic = synthesise(verilog_side(block).modules(), block.name, "ecp5")
    counts = (logic.luts, logic.flip_flops, logic.dsps, logic.block_rams, logic.fmax_mhz)
    print(
        f"| {channels} complex | {CASES[channels]} | {' | '.join(map(str, counts))} |", flush=True
    )
    print(" -> ".join(logic.critical_path), file=sys.stderr)


if __name__ == "__main__":
    for part in [part for part in (stalls, clock) if part.__name__ in sys.argv] or (stalls, clock):
        for channels in [channels for channels in CASES if str(channels) in sys.argv] or CASES:
            part(channels)
