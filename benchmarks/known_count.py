"""PAST and FAPI, which must be told the count, beside SURV and ULV: a table in docs/results.md.

PAST is Yang's (1995), and FAPI is Badeau, David and Richard's (2005).
Run: python benchmarks/known_count.py
"""

import time

import numba
import numpy as np
from threadpoolctl import threadpool_limits

import rotarray
from papers_tables import print_table
from rotarray.scenes import switching_scene

SNAPSHOTS, CHANNELS, WINDOW, SOURCES, EVERY = 20_000, 8, 32, 2, 50
FORGETTING = 1 - 1 / WINDOW


@numba.njit
def follow(samples, count, is_fapi):
    """The basis after every EVERY snapshots. Both keep Z, the inverse of the projections' Gram."""
    W, Z = np.eye(CHANNELS, count, dtype=np.complex128), np.eye(count, dtype=np.complex128)
    y, h, g = np.zeros((3, CHANNELS), np.complex128)
    saved = np.zeros((len(samples) // EVERY, CHANNELS, count), np.complex128)
    for t, x in enumerate(samples):
        for k in range(count):
            y[k] = 0
            for i in range(CHANNELS):
                y[k] += np.conj(W[i, k]) * x[i]
        for k in range(count):
            h[k] = 0
            for j in range(count):
                h[k] += Z[k, j] * y[j]
        scale = 1 / (FORGETTING + inner(y, h, count))
        for k in range(count):
            g[k] = h[k] * scale
        along = 1.0
        if is_fapi:
            along = fapi_step(Z, y, g, h, inner(x, x, CHANNELS).real - inner(y, y, count).real)
        else:
            for k in range(count):  # Kept Hermitian, or its rounding errors grow.
                for j in range(k + 1):
                    Z[k, j] = (Z[k, j] - g[k] * np.conj(h[j])) / FORGETTING
                    Z[j, k] = np.conj(Z[k, j])
                Z[k, k] = Z[k, k].real
        for i in range(CHANNELS):
            residual = along * x[i]
            for k in range(count):
                residual -= W[i, k] * y[k]
            for k in range(count):
                W[i, k] += residual * np.conj(g[k])
        if t % EVERY == EVERY - 1:
            saved[t // EVERY] = W
    return saved


@numba.njit
def fapi_step(Z, y, g, h, residual_power):
    """Update Z, turn y into the paper's y′, and return its η. `h` is scratch."""
    count, gain = len(Z), inner(g, g, len(Z)).real
    tau = residual_power / (1 + residual_power * gain + np.sqrt(1 + residual_power * gain))
    eta = 1 - tau * gain
    for k in range(count):
        y[k] = eta * y[k] + tau * g[k]
    for k in range(count):
        h[k] = 0
        for j in range(count):
            h[k] += np.conj(Z[j, k]) * y[j]
    overlap = inner(h, g, count)
    for k in range(count):
        change = -overlap * g[k]
        for j in range(count):
            change += Z[k, j] * g[j]
        for j in range(count):
            Z[k, j] += tau / eta * change * np.conj(g[j]) - g[k] * np.conj(h[j])
            Z[k, j] /= FORGETTING
    return eta


@numba.njit
def inner(a, b, count):
    total = 0j
    for k in range(count):
        total += np.conj(a[k]) * b[k]
    return total


def ours(algorithm, scene):
    keys = {"name": "t", "algorithm": algorithm, "channels": CHANNELS, "complex": True}
    window = {"kind": "exponential", "length": WINDOW}
    design = rotarray.Design.from_dict(keys | {"threshold": scene.threshold, "window": window})
    trace = rotarray.FloatModel(design).push(scene.samples, every=EVERY)
    return trace.basis[:, :, :SOURCES]


def eigenvectors(samples):
    gram, saved = np.zeros((CHANNELS, CHANNELS), complex), []
    for t, x in enumerate(samples):
        gram = FORGETTING * gram + np.outer(x, x.conj())
        if t % EVERY == EVERY - 1:
            saved.append(np.linalg.eigh(gram)[1][:, -SOURCES:])
    return saved


def best_time(run):
    times = []
    for _ in range(5):
        start = time.process_time()
        run()
        times.append(time.process_time() - start)
    return min(times)


def main():
    scene = switching_scene(SNAPSHOTS, channels=CHANNELS, window=WINDOW, sources=(SOURCES,))
    methods = {
        "ULV": lambda: ours("ulv", scene),
        "Exponential SURV": lambda: ours("surv", scene),
        "PAST": lambda: follow(scene.samples, SOURCES, False),
        "FAPI": lambda: follow(scene.samples, SOURCES, True),
    }
    exact, rows = eigenvectors(scene.samples)[10:], []
    times = {name: best_time(run) for name, run in methods.items()}
    for name, run in methods.items():
        bases = run()[10:]
        sines = [rotarray.subspace_distance(*pair) for pair in zip(bases, exact, strict=True)]
        skews = [np.linalg.norm(W.conj().T @ W - np.eye(SOURCES), 2) for W in bases]
        rows.append([name, np.median(sines), np.median(skews), times[name] / times["ULV"]])
    print_table("Two known sources", ["", "Subspace error", "Error in WᴴW", "CPU time"], rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
