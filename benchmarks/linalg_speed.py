"""Time the decompositions against LAPACK's SVD: one thread, CPU time, interleaved, best of 7.

Run: python benchmarks/linalg_speed.py
"""

import itertools
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import scipy.linalg
from threadpoolctl import threadpool_limits

from rotarray import ULVTracker, ulv, urv
from rotarray.scenes import switching_scene

Job = Callable[[], object]
Comparison = tuple[str, Job, Job, int]
"""A name, our job, LAPACK's, and how many calls make one timing."""


def svd_of(A: np.ndarray) -> Job:
    return partial(scipy.linalg.svd, A, full_matrices=False, check_finite=False)


def updates() -> Iterator[Comparison]:
    """64 columns and a 128-row window, whose rank switches between two values."""
    for sources, is_complex in (((2, 4), False), ((2, 4), True), ((56, 60), False)):
        scene = switching_scene(
            900, channels=64, window=128, sources=sources, is_complex=is_complex, snr_db=20
        )
        start = scene.samples[:128]
        kind = f"{'complex' if is_complex else 'real'}, rank {sources[0]} to {sources[1]}"
        for name, options in (
            ("update with forgetting", {"forgetting": (1 - 1 / 128) ** 0.5}),
            ("update and downdate, with U", {"window": 128}),
        ):
            tracker = ULVTracker(start, scene.threshold, **options)
            feed = map(tracker.update, itertools.cycle(scene.samples))
            yield f"ULV {name}; 128 × 64, {kind}", partial(next, feed), svd_of(start), 300


def batches() -> Iterator[Comparison]:
    random = np.random.default_rng(0)
    for (m, n), rank, methods, calls in (
        ((2000, 500), 5, ("low-rank", "low-rank-cold"), 1),
        ((2000, 500), 495, ("high-rank",), 1),
        ((240, 30), 12, ("high-rank",), 50),
    ):
        left, right = (np.linalg.qr(random.normal(size=(size, rank))).Q for size in (m, n))
        A = (left * np.linspace(2, 1, rank)) @ right.T + 1e-6 * random.normal(size=(m, n))
        for decompose, method in itertools.product((ulv, urv), methods):
            job = partial(decompose, A, 0.01, method=method)
            assert job().rank == rank
            yield f"`{decompose.__name__}`, {method}; {m} × {n}, rank {rank}", job, svd_of(A), calls


def seconds(job: Job, calls: int) -> float:
    start = time.process_time()
    for _ in range(calls):
        job()
    return (time.process_time() - start) / calls


def main() -> None:
    print("| Job | Time, ms | SVD's time ÷ ours |\n|---|---|---|")
    for name, ours, lapack, calls in itertools.chain(updates(), batches()):
        timings = [(seconds(ours, calls), seconds(lapack, min(calls, 20))) for _ in range(7)]
        our_time, svd_time = np.min(timings, axis=0)
        print(f"| {name} | {1e3 * our_time:.3g} | {svd_time / our_time:.1f} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
