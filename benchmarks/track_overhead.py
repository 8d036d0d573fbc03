"""What `rotarray track --engine c` spends outside the generated C.

16 complex channels in an NPY file of complex64. Each figure is the CPU time that a recording five
times as long adds, so the start is left out; best of 3.

Run: python benchmarks/track_overhead.py
"""

import resource
import tempfile
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from rotarray import Design
from rotarray.scenes import switching_scene
from rotarray_flow import save_track

CASES = {"sliding": (32, 32, 50_000), "hopping": (256, 18, 200_000)}
"""The window's length, the word's bits and the shorter recording's snapshots."""
LAPS = 5


def cpu_seconds() -> np.ndarray:
    """Of this process, and of the C programs that have ended."""
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return np.array([usage.ru_utime + usage.ru_stime for usage in usages])


def tracked(design: Design, rows: np.ndarray, folder: Path) -> np.ndarray:
    np.save(folder / "recording.npy", rows)
    timings = []
    for _ in range(3):
        before = cpu_seconds()
        save_track(design, folder / "recording.npy", folder / "trace.npz", engine="c")
        timings.append(cpu_seconds() - before)
    return np.min(timings, axis=0)


def main(folder: Path) -> None:
    print("| Window | In the C, ns a snapshot | Reading, rounding and writing |\n|---|---|---|")
    for kind, (length, bits, count) in CASES.items():
        scene = switching_scene(count, channels=16, window=length, sources=(3,), snr_db=20)
        keys = {"name": "timed", "algorithm": "surv", "channels": 16, "complex": True}
        keys |= {"threshold": scene.threshold, "window": {"kind": kind, "length": length}}
        design = Design.from_dict(keys | {"fixed": {"word_bits": bits}})
        rows = scene.samples.astype(np.complex64)
        short, long = (tracked(design, np.tile(rows, (laps, 1)), folder) for laps in (1, LAPS))
        outside, inside = 1e9 * (long - short) / ((LAPS - 1) * count)
        print(f"| {kind} | {inside:,.0f} | {outside:,.0f} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
