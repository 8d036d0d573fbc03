"""SVD designs against LAPACK: values and subspace, the automatic count, and a soak of the C.

The soak runs 10⁸ snapshots through one state. It judges the same recording at the start and after
each step, so that any difference is the tracker's. The ECG needs ROTARRAY_RECORDINGS.

Run: python benchmarks/svd_accuracy.py [hopping] [exponential] [count] [soak] [Scene] [ECG]
"""

import os
import sys
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from rotarray import Design, Model
from rotarray.blocks.tracker.svd_reference import Oracle, orthogonality_errors, subspace_errors
from rotarray.recordings import open_recording
from rotarray.scenes import steering, switching_scene
from rotarray_firmware import CEngine

SETTLING = 600
"""Left out of the soak's judgements: the window still holds what came before."""
SOAK_STEPS = (0, 10**6, 10**7, 3 * 10**7, 10**8)
COUNTED_WINDOWS = 10_000
ANGLES = ((-20, 10, 40), (-30, 5, 40), (-20, 20, 50))
"""The less orthogonal the responses, the weaker the third singular value."""


def design_for(rows: np.ndarray, window: dict[str, Any], bits: int = 18, **keys: Any) -> Design:
    keys |= {"name": "solver", "algorithm": "svd", "channels": rows.shape[1], "window": window}
    return Design.from_dict(keys | {"complex": np.iscomplexobj(rows), "fixed": {"word_bits": bits}})


def recordings() -> dict[str, tuple[np.ndarray, int, dict[str, float]]]:
    """The rows, the window's length, and the levels."""
    scene = switching_scene(60_000)
    cases = {"Scene": (scene.samples, 32, {"threshold": scene.threshold})}
    if folder := os.environ.get("ROTARRAY_RECORDINGS"):
        ecg = open_recording(Path(folder, "ecg_12lead.wav")).read()
        cases["ECG"] = (ecg, 64, {"threshold": 0.004, "full_scale": 0.125})
    return {name: case for name, case in cases.items() if name in sys.argv} or cases


def judged(design: Design, rows: np.ndarray, every: int) -> str:
    """Agreement, and the errors of values within 40 dB and of subspaces with a gap of 6 dB."""
    trace, truth = Model(design).push(rows, every), Oracle(design).push(rows, every)
    values = truth.singular_values[trace.at]
    is_strong = values > values[:, :1] / 100
    errors_db = np.abs(20 * np.log10(trace.values[is_strong] / values[is_strong]))
    has_gap = is_strong[:, :-1] & (values[:, :-1] > 2 * values[:, 1:])
    state, last = np.nonzero(has_gap)
    sines = subspace_errors(trace.basis[state], truth.vectors[state], last + 1)
    return (
        f"{truth.agreement(trace.rank).clear:.3%} | {np.median(errors_db):.4f}, "
        f"{errors_db.max():.3f} dB | {np.median(sines):.5f}, {sines.max():.4f} |"
    )


def hopping() -> None:
    print("| | Sweeps | Agreement | Values: median, worst | Sine: median, worst |")
    for name, (rows, length, levels) in recordings().items():
        window = {"kind": "hopping", "length": length, "hop": 16}
        for sweeps in (2, 3, 3.5, 4):
            design = design_for(rows, window, sweeps=sweeps, **levels)
            print(f"| {name} | {sweeps} | {judged(design, rows, 1)}", flush=True)


def exponential() -> None:
    print("| | Passes | Agreement | Values: median, worst | Sine: median, worst |")
    for name, (rows, length, levels) in recordings().items():
        for passes in (1, 2):
            design = design_for(
                rows, {"kind": "exponential", "length": length}, passes=passes, **levels
            )
            print(f"| {name} | {passes} | {judged(design, rows, 101)}", flush=True)


def count() -> None:
    """8 complex channels, length and hop 128; one design for every row."""
    random = np.random.default_rng(0)
    noise, signals = (
        random.normal(scale=0.5**0.5, size=(128 * COUNTED_WINDOWS, 2 * size)).view(complex)
        for size in (8, 3)
    )
    window = {"kind": "hopping", "length": 128}
    designs = [design_for(noise, window, bits, sources="auto") for bits in (18, 24)]
    cases = [(-9, angles, 0.05) for angles in ANGLES] + [(-9, ANGLES[0], 0.0005)]
    cases += [(snr_db, ANGLES[0], 0.01) for snr_db in (0, 20)] + [(0, ANGLES[0], 0.0001)]
    cases += [(50, ANGLES[0], 0.0004), (0, (), 0.1), (0, (), 0.001)]
    print("| Sources | SNR | Noise level | Right at 18 bits | At 24 | MDL |")
    for snr_db, angles, level in cases:
        sources = signals[:, : len(angles)] @ steering(angles, 8).T
        rows = level * (noise + 10 ** (snr_db / 20) * sources)
        ranks = [Model(design).push(rows).rank for design in designs] + [mdl(rows)]
        shares = " | ".join(f"{np.mean(rank == len(angles)):.1%}" for rank in ranks)
        print(f"| {angles} | {snr_db} dB | {level} | {shares} |", flush=True)


def mdl(rows: np.ndarray) -> np.ndarray:
    """Wax and Kailath's count, in float64."""
    windows = rows.reshape(-1, 128, 8)
    powers = np.linalg.eigvalsh(windows.swapaxes(1, 2) @ windows.conj())
    noise = np.arange(1, 9)
    misfit = noise * np.log(np.cumsum(powers, axis=1) / noise) - np.cumsum(np.log(powers), axis=1)
    sources = 8 - noise
    return sources[np.argmin(128 * misfit + sources * (16 - sources) * np.log(128) / 2, axis=1)]


def soak() -> None:
    print("| | After | Agreement | ‖QᴴQ − I‖, worst | Overflows |")
    for name, (rows, length, levels) in recordings().items():
        design = design_for(rows, {"kind": "exponential", "length": length}, **levels)
        truth, overflows = Oracle(design).push(rows), 0
        is_judged = truth.clear() & (np.arange(len(rows)) >= SETTLING)
        with CEngine(design) as engine:
            codes = engine.block.input.words(rows)[0].astype(np.int16)
            for step in SOAK_STEPS:
                while (before := engine.snapshots) < step:
                    overflows += int(engine.runner.run(codes)["overflow"].sum())
                trace = engine.push(rows, 97)
                agreement = np.mean((trace.rank == truth.rank)[is_judged])
                drift = orthogonality_errors(trace.basis).max()
                print(
                    f"| {name} | {before:,} | {agreement:.3%} | {drift:.1e} | {overflows} |",
                    flush=True,
                )


if __name__ == "__main__":
    parts = (hopping, exponential, count, soak)
    with threadpool_limits(1):
        for part in [part for part in parts if part.__name__ in sys.argv] or parts:
            part()
