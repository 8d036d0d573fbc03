"""The trackers' rank and subspace against the SVD: the tables of docs/results.md.

Run: python benchmarks/tracker_accuracy.py [exact] [long] [compare] [ecg] [interferer] [costs]
The ecg table needs ROTARRAY_RECORDINGS.
"""

import os
import sys
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from threadpoolctl import threadpool_limits

from rotarray import Design, FloatModel, Model
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.svd_reference import Oracle, subspace_errors
from rotarray.recordings import open_recording
from rotarray.scenes import noise_threshold, steering
from rotarray_flow import cost
from rotarray_hdl.blocks.tracker.timing import cycles_per_snapshot
from switching import TRACKERS, scene_and_design

MARGIN_DB = {"sliding SURV": 1.0, "exponential SURV": 1.0, "ULV": 3.0}


def exact() -> None:
    """The float engine against the SVD of the data itself, on the SURV paper's 16 × 20 window."""
    for snr_db in (10, 250):
        scene, design = scene_and_design(
            "sliding SURV", 100_000, 24, 20, channels=16, snr_db=snr_db
        )
        windows = sliding_window_view(np.pad(scene.samples, ((19, 0), (0, 0))), 20, axis=0)
        engine, gamma, wrong, leak, errors = FloatModel(design), design.threshold, 0, 0.0, []
        for first in range(0, len(windows), 2000):
            X = windows[first : first + 2000]
            trace = engine.push(scene.samples[first : first + 2000], every=1)
            is_signal = np.arange(16) < trace.rank[:, None]
            columns = trace.basis @ trace.factor
            kept = (columns * np.where(is_signal, 1, -1)[:, None]) @ columns.conj().swapaxes(1, 2)
            gram = X @ X.conj().swapaxes(1, 2)
            misfit = np.linalg.norm(kept - gram + gamma**2 * np.eye(16), axis=(1, 2))
            errors.append((misfit / np.linalg.norm(gram, axis=(1, 2))).max())
            if snr_db == 10:
                rank = (np.linalg.svd(X, compute_uv=False) > gamma).sum(axis=1)
                wrong += int((rank != trace.rank).sum())
                noise = (trace.basis * ~is_signal[:, None]).conj().swapaxes(1, 2) @ X
                leak = max(leak, np.linalg.norm(noise, 2, axis=(1, 2)).max() / gamma)
        print(
            f"{snr_db} dB: relative factorisation error at most {max(errors[:5]):.1e} in the first "
            f"tenth and {max(errors[-5:]):.1e} in the last"
        )
        if snr_db == 10:
            print(f"  {wrong} wrong ranks; largest ‖Q_noiseᴴ·X‖₂ is {leak:.7f}·γ")


def long() -> None:
    """Sliding SURV over the last 100,000 of 1,000,000 snapshots."""
    for bits, snr_db, refresh in ((18, 10, None), (24, 30, None), (18, 10, 0)):
        scene, design = scene_and_design("sliding SURV", 1_000_000, bits, snr_db=snr_db)
        design = design.changed({"window.refresh": refresh})
        rank = Model(design).push(scene.samples).rank[-100_000:]
        oracle = Oracle(design)
        oracle.push(scene.samples[-100_032:-100_000])
        found = oracle.push(scene.samples[-100_000:]).agreement(rank)
        state = "on" if refresh is None else "off"
        print(f"{bits} bits, {snr_db} dB, refresh {state}: {found.clear:.3%} ({found.all:.3%})")


def compare() -> None:
    """Agreement (of all snapshots), median subspace error, and the shortest word for 99.9%."""
    for tracker, margin in MARGIN_DB.items():
        for snr_db in (10, 30):
            scene, design = scene_and_design(tracker, 30_000, 18, snr_db=snr_db)
            reference = Oracle(design).push(scene.samples, every=7)
            cells, shortest = [], None
            for bits in range(24, 11, -1):
                trace = Model(design.changed({"fixed.word_bits": bits})).push(scene.samples, 7)
                found = reference.agreement(trace.rank, margin)
                if found.clear >= 0.999 and shortest in (None, bits + 1):
                    shortest = bits
                if bits in (16, 18, 24):
                    sines = subspace_errors(trace.basis, reference.vectors, trace.rank[trace.at])
                    sine = np.median(sines[reference.clear(margin)[trace.at]])
                    cells.insert(0, f"{bits} bits {found.clear:.3%} ({found.all:.2%}) {sine:.4f}")
            print(f"{tracker}, {snr_db} dB:", *cells, f"shortest {shortest}", sep=" | ")


def ecg() -> None:
    """12 real leads, window 64, full scale 0.125."""
    if "ROTARRAY_RECORDINGS" not in os.environ:
        print("skipped: set ROTARRAY_RECORDINGS to the folder with ecg_12lead.wav")
        return
    samples = open_recording(Path(os.environ["ROTARRAY_RECORDINGS"], "ecg_12lead.wav")).read()
    for tracker, (algorithm, kind) in TRACKERS.items():
        for threshold in (0.004, 0.0004):
            keys = {"name": "ecg", "algorithm": algorithm, "channels": 12, "full_scale": 0.125}
            window = {"kind": kind, "length": 64}
            design = Design.from_dict(keys | {"threshold": threshold, "window": window})
            reference, cells = Oracle(design).push(samples), []
            for bits in (24, 32):
                rank = Model(design.changed({"fixed.word_bits": bits})).push(samples).rank
                found = reference.agreement(rank, MARGIN_DB[tracker])
                cells.append(f"{bits} bits {found.clear:.3%} ({found.all:.2%})")
            print(f"{tracker}, threshold {threshold}:", *cells, sep=" | ")


def interferer() -> None:
    """The power along an interferer 30 dB above a wanted signal, before and after the residual."""
    random = np.random.default_rng(0)
    responses = steering([25.0, -10.0], 8)
    symbols = np.exp(2j * np.pi * random.random((20_000, 2))) * [0.8, 0.8 * 10 ** (-30 / 20)]
    noise = random.normal(scale=0.0025 / np.sqrt(2), size=(20_000, 8, 2)) @ [1, 1j]
    samples = symbols @ responses.T + noise
    threshold = noise_threshold(0.2, 8, 32)
    for tracker in TRACKERS:
        changes = {"threshold": threshold, "output": "residual"}
        design = scene_and_design(tracker, 1, 18)[1].changed(changes)
        depths = []
        for engine in (Model(design), FloatModel(design)):
            left = engine.push(samples).output[200:] @ np.linalg.pinv(responses)[0]
            depths.append(-10 * np.log10(np.mean(np.abs(left) ** 2) / 0.8**2))
        print(f"{tracker}: {depths[0]:.1f} dB at 18 bits, {depths[1]:.1f} dB in float64")


def costs() -> None:
    """At 16 bits: Cortex-M4 instructions a snapshot and bytes of RAM, and the array's cycles."""
    for tracker in TRACKERS:
        scene, design = scene_and_design(tracker, 600, 16)
        m4, cycles = (
            cost(design, scene.samples, target="cortex-m4"),
            cycles_per_snapshot(Plan(design)),
        )
        print(f"{tracker}: {m4.instructions_per_snapshot:,.0f}, {m4.ram_bytes:,}, {cycles:.0f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        for table in (exact, long, compare, ecg, interferer, costs):
            if table.__name__ in sys.argv or len(sys.argv) == 1:
                print(f"\n{table.__doc__}")
                table()
