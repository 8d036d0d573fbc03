"""Slide ULV and URV through the switching scene, and look for a breakdown at every step.

Run: python benchmarks/linalg_soak.py [STEPS]
"""

import sys

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from threadpoolctl import threadpool_limits

from rotarray import ULVTracker, URVTracker
from rotarray.scenes import Scene, switching_scene

WINDOW = 32
CLEAR = 10 ** (1 / 20)
BREAKDOWN = 1e-10
"""A larger error in AᴴA, relative to the scene's largest σ₁², counts as a breakdown."""


def soak(tracker: ULVTracker | URVTracker, scene: Scene) -> tuple[np.ndarray, float, float]:
    """The ranks, the largest error in AᴴA, and the largest in VᴴV."""
    ranks, gram_errors, basis_errors = [], [], []
    identity = np.eye(scene.samples.shape[1])
    for t in range(WINDOW, len(scene.samples)):
        tracker.update(scene.samples[t])
        A, result = scene.samples[t + 1 - WINDOW : t + 1], tracker.result()
        root = (result.L if hasattr(result, "L") else result.R) @ result.V.conj().T
        ranks.append(result.rank)
        gram_errors.append(np.linalg.norm(root.conj().T @ root - A.conj().T @ A))
        basis_errors.append(np.linalg.norm(result.V.conj().T @ result.V - identity))
    return np.array(ranks), np.max(gram_errors), np.max(basis_errors)


def main(steps: int) -> bool:
    """Print the table; True if nothing broke down."""
    scene = switching_scene(steps + WINDOW, window=WINDOW)
    windows = sliding_window_view(scene.samples, WINDOW, axis=0)[1:]
    values = np.linalg.svd(windows, compute_uv=False)
    svd_ranks = (values > scene.threshold).sum(axis=1)
    clear = (values > scene.threshold * CLEAR).sum(1) == (values > scene.threshold / CLEAR).sum(1)
    print("| Tracker | Downdating | Agreement | All snapshots | Error in AᴴA | Error in VᴴV |")
    print("|---|---|---|---|---|---|")
    survived = True
    for kind in (ULVTracker, URVTracker):
        for method in ("gram-schmidt", "csne", "linpack"):
            tracker = kind(
                scene.samples[:WINDOW], scene.threshold, window=WINDOW, downdating=method
            )
            ranks, gram_error, basis_error = soak(tracker, scene)
            gram_error /= values.max() ** 2
            same = ranks == svd_ranks
            survived &= bool(gram_error < BREAKDOWN and basis_error < BREAKDOWN)
            print(
                f"| {kind.__name__[:3]} | {method} | {same[clear].mean():.3%} | {same.mean():.3%} "
                f"| {gram_error:.0e} | {basis_error:.0e} |",
                flush=True,
            )
    return survived


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(0 if main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000) else 1)
