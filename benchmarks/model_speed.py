"""Time the bit-true model against numpy.linalg.eigh, and the start of two commands.

One thread, CPU time, interleaved, best of 5. Run: python benchmarks/model_speed.py
"""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from rotarray import Model
from rotarray.design import design_text
from switching import TRACKERS, scene_and_design

ROUNDS, SNAPSHOTS = 5, 20_000


def cpu_seconds(job: Callable[[], object]) -> float:
    def used() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    started = used()
    job()
    return used() - started


def best_times(jobs: dict[str, Callable[[], object]]) -> dict[str, float]:
    """The first round, which may compile, is never the best."""
    rounds = [[cpu_seconds(job) for job in jobs.values()] for _ in range(ROUNDS)]
    return dict(zip(jobs, np.min(rounds, axis=0), strict=True))


def snapshots() -> None:
    jobs: dict[str, Callable[[], object]] = {}
    for tracker in TRACKERS:
        scene, design = scene_and_design(tracker, SNAPSHOTS, word_bits=24)
        jobs[tracker] = partial(Model(design).push, scene.samples)
    windows = np.lib.stride_tricks.sliding_window_view(np.tile(scene.samples, (2, 1)), 32, axis=0)
    grams = windows[:SNAPSHOTS] @ windows[:SNAPSHOTS].conj().swapaxes(1, 2)
    times = best_times({"eigh, batched": partial(np.linalg.eigh, grams), **jobs})
    for name, seconds in times.items():
        ratio = seconds / times["eigh, batched"]
        print(f"{name:<20}{seconds / SNAPSHOTS * 1e6:6.1f} µs a snapshot, {ratio:.2f} of eigh")


def starts(folder: Path) -> None:
    scene, design = scene_and_design("sliding SURV", 128, word_bits=24)
    (folder / "design.toml").write_text(design_text(design))
    np.save(folder / "scene.npy", scene.samples)
    program = Path(sys.executable).with_name("rotarray")
    run = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
    commands = ("--help", "track design.toml scene.npy --out trace.npz")
    jobs = {command: partial(run, [program, *command.split()]) for command in commands}
    for command, seconds in best_times({**jobs}).items():
        print(f"rotarray {command}: {seconds:.2f} s")


if __name__ == "__main__":
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch:
        snapshots()
        starts(Path(scratch))
