"""Memory and CPU time of `rotarray track` on a recording, and on one ten times as long.

The recording is the switching scene, repeated, on 4 complex channels in an NPY file in TMPDIR.
Run: python benchmarks/long_recordings.py [GIGABYTES]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from rotarray.design import design_text
from switching import scene_and_design

PIECE = 31_250
"""Snapshots in 2 MB."""


def write_repeated(path: Path, piece: np.ndarray, count: int) -> None:
    shape = (count * len(piece), piece.shape[1])
    with path.open("wb") as file:
        header = {"descr": piece.dtype.str, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
        for _ in range(count):
            file.write(piece.tobytes())


def track(folder: Path, recording: str, engine: str) -> tuple[float, float]:
    return run(folder, "track", "design.toml", recording, "--engine", engine, "--out", "t.npz")


def run(folder: Path, *arguments: str) -> tuple[float, float]:
    """CPU seconds, and the megabytes of the largest process."""
    command = [Path(sys.executable).with_name("rotarray"), *arguments]
    child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"rotarray {' '.join(arguments)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def main(folder: Path, gigabytes: float) -> None:
    scene, design = scene_and_design("sliding SURV", PIECE, 24, channels=4, sources=(1, 2))
    (folder / "design.toml").write_text(design_text(design))
    np.save(folder / "short.npy", scene.samples[:100])
    tenth = max(1, round(gigabytes * 50))
    write_repeated(folder / "tenth.npy", scene.samples, tenth)
    write_repeated(folder / "whole.npy", scene.samples, 10 * tenth)
    for engine in ("c", "model"):
        track(folder, "short.npy", engine)  # Compiles.
        start = track(folder, "short.npy", engine)[0]
        times = []
        for name in ("tenth.npy", "whole.npy"):
            seconds, megabytes = track(folder, name, engine)
            times.append(seconds - start)
            size = (folder / name).stat().st_size / 1e9
            print(f"{engine}, {size:.2f} GB: {times[-1]:.1f} s after start-up, {megabytes:.0f} MB")
        print(f"{engine}: ten times the length takes {times[1] / times[0]:.1f} times as long")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), float(sys.argv[1]) if sys.argv[1:] else 2.0)
