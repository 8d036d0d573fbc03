"""Bearings on the device: the figures of docs/results.md.

Run: python benchmarks/bearings.py [errors] [talkers] [processor] [bits] [latency] [clock]
`talkers` needs ROTARRAY_RECORDINGS and pyroomacoustics. `clock` takes 20 minutes.
"""

import sys
from pathlib import Path

import numpy as np
import soundfile

from rotarray import Design, Model, load_design
from rotarray.blocks.table import block_for
from rotarray.doa import music
from rotarray_firmware.runner import CRunner
from rotarray_flow import cost, open_engine
from rotarray_hdl.runner import RtlRunner
from rotarray_hdl.side import verilog_side
from rotarray_hdl.synthesis import synthesise
from talker_rooms import RATE, apart, recordings_folder, room

EXAMPLES = Path(__file__).parents[1] / "examples"
TURNS = 2 * np.pi * np.arange(8) / 8
ARRAYS = {
    "line": {"spacing": 0.5},
    "ring": {"positions": (0.65 * np.column_stack([np.sin(TURNS), np.cos(TURNS)])).tolist()},
}
WINDOW, WINDOWS = 256, 400
HELD_OUT_ROOMS = range(300, 330)
"""The voting's constants were chosen on lower seeds, and on the three recordings."""
TARGETS = ("host", "cortex-m4", "cortex-m55", "cortex-a", "rv32", "hexagon")


def finder(array: str, length: int = WINDOW) -> Design:
    keys = {"name": "finder", "algorithm": "svd", "channels": 8, "complex": True, "full_scale": 8}
    keys |= {"sources": "auto", "window": {"kind": "hopping", "length": length}}
    keys |= {"array": ARRAYS[array], "directions": {}, "fixed": {"word_bits": 18}}
    return Design.from_dict(keys | {"hdl": {"cells": 2}})


def gaussian(random: np.random.Generator, *shape: int) -> np.ndarray:
    return random.normal(scale=0.5**0.5, size=(*shape, 2)).view(complex)[..., 0]


def errors() -> None:
    """Two sources at new angles in each window, beside an eigendecomposition and a fine grid."""
    print("| Array | SNR | 18 bits | Floating point |\n|---|---|---|---|")
    for array, reach in (("line", 60), ("ring", 178)):
        for snr_db in (0, 20):
            design, random = finder(array).changed({"sources": 2}), np.random.default_rng(0)
            geometry = design.array.geometry(8)
            truth = random.uniform([-reach, 10], [-10, reach], (WINDOWS, 2))
            truth[:, 1] = np.minimum(truth[:, 1], truth[:, 0] + 340)
            mixings = np.array([geometry.steering(angles).T for angles in truth])
            windows = gaussian(random, WINDOWS, WINDOW, 2) @ mixings
            windows += 10 ** (-snr_db / 20) * gaussian(random, WINDOWS, WINDOW, 8)
            vectors = np.linalg.eigh(windows.swapaxes(1, 2) @ windows.conj()).eigenvectors
            fixed = Model(design).push(windows.reshape(-1, 8)).angles[:, :2]
            found = (fixed, music(vectors[..., ::-1], 2, geometry))
            rms = (f"{np.sqrt(np.mean(apart(x, truth) ** 2)):.3f}°" for x in found)
            print(f"| {array} | {snr_db} dB | {' | '.join(rms)} |")


def talkers() -> None:
    design = load_design(EXAMPLES / "talker_finder.toml")

    def shares(sound: np.ndarray, truth: np.ndarray) -> tuple[float, float]:
        with open_engine("model", design) as engine:
            angles = engine.push(sound).angles
        is_near = apart(angles[~np.isnan(angles), None], truth) <= 10
        return is_near.mean(axis=0).min(), is_near.any(axis=1).mean()

    print("| Sound | The rarest talker's share | Within 10° of a talker |\n|---|---|---|")
    for count, name in enumerate(("one_talker", "two_talkers", "three_talkers"), start=1):
        sound = soundfile.read(recordings_folder() / f"mics_square4_{name}.wav")[0]
        print("| {} | {:.0%} | {:.1%} |".format(name, *shares(sound, [-90, -135, 180][:count])))
    rooms = np.array([shares(*room(seed)) for seed in HELD_OUT_ROOMS])
    print("| worst of {} rooms | {:.0%} | {:.1%} |".format(len(rooms), *rooms.min(axis=0)))
    print(
        f"{(rooms[:, 1] >= 0.9).sum()} rooms have 90% or more; the mean is {rooms[:, 1].mean():.1%}"
    )


def processor() -> None:
    for name in ("talker_finder", "direction_finder"):
        found = cost(EXAMPLES / f"{name}.toml", target="cortex-m4")
        print(name, found, f"{found.instructions_per_snapshot * RATE / 1e6:.1f} M at {RATE} Hz")


def bits() -> None:
    """Both examples as they stand, with stalls in the simulators. Icarus gets one result."""
    for engine in (*TARGETS, "verilator", "icarus"):
        for name in ("direction_finder", "talker_finder"):
            block = block_for(EXAMPLES / f"{name}.toml")
            rows = block.workload()[: block.settling]
            if engine != "icarus":
                rows = np.vstack([rows, block.corners(4 * block.settling)])
            samples = block.input.words(rows)[0]
            is_c, expected = engine in TARGETS, block.model().run(samples)
            runner = CRunner(block, engine) if is_c else RtlRunner(block, engine, stalls=True)
            with runner:
                found = runner.run(samples)
            assert all(np.array_equal(found[key], expected[key]) for key in expected), engine
            print(f"{name}, {engine}: equal, {(found['fit'] >= 0).sum()} bearings", flush=True)


def latency() -> None:
    """A beat on every clock, with one to seven sources."""
    design, random = finder("line", 1024), np.random.default_rng(0)
    block, geometry = block_for(design), design.array.geometry(8)
    mixings = [geometry.steering(np.linspace(-60, 60, count)).T for count in range(1, 8)]
    rows = np.vstack([gaussian(random, 1024, len(mixing)) @ mixing for mixing in mixings])
    samples = block.input.words(0.5 * rows + 0.05 * gaussian(random, *rows.shape))[0]
    with RtlRunner(block, "verilator") as runner:
        found, side = runner.run(samples), runner.side
        assert np.array_equal(found["angles"], block.model().run(samples)["angles"])
        clocks = runner.last_cycles["bearings"] - 8 * 1024 * np.arange(1, 8)
        print(
            f"ranks {found['rank']}: {clocks} clocks, of {side.latency}; {runner.refusals} stalls"
        )


def clock() -> None:
    block = block_for(finder("line", 1024))
    print(synthesise(verilog_side(block).modules(), block.name, "ecp5"))


if __name__ == "__main__":
    parts = (errors, talkers, processor, bits, latency, clock)
    for part in [part for part in parts if part.__name__ in sys.argv] or parts:
        part()
