"""Hold `rotarray explore` to its claims, and print the tables of docs/results.md.

Run: python benchmarks/word_lengths.py [scenes | prediction | speed]
"""

import argparse
import itertools
import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from rotarray import Design, Model
from rotarray.blocks.tracker.svd_reference import Oracle
from rotarray.design.file import design_text
from rotarray.scenes import switching_scene
from rotarray_flow import Targets, explore
from rotarray_flow.jobs.explore.files import FILES
from rotarray_flow.jobs.explore.runner import POINTS_FOLDER
from rotarray_flow.jobs.explore.space import widths_of, with_widths
from rotarray_flow.jobs.word_lengths.prediction import Widths

SNR_DB = (10, 20, 30)
FRESH_SNAPSHOTS = 300_000
"""Wrong ranks come in bursts of some 40, and a target of 99.9% must allow several of them."""

TRACKERS = (("surv", "sliding"), ("surv", "exponential"), ("ulv", "exponential"))
SHAPES = ((3, True, 24), (8, True, 32), (8, False, 96), (16, False, 64))
"""Channels, whether complex, and window. No constant of the prediction was set on these."""

BASE = Design.from_dict(
    {
        "name": "array8",
        "algorithm": "surv",
        "channels": 8,
        "complex": True,
        "threshold": 1.0,
        "window": {"kind": "sliding", "length": 32},
    }
)


def listed(widths: Widths) -> str:
    return ", ".join(map(str, widths))


def scenes() -> bool:
    """Explore on one seed; then run its design, and one 3 bits narrower, on three others."""
    print("| Target | SNR | Predicted | Chosen | Worst fresh seed | Best, 3 bits narrower |")
    print("|---|---|---|---|---|---|")
    holds = True
    for target, snr in itertools.product((0.99, 0.999), SNR_DB):
        scene = switching_scene(6000, snr_db=snr)
        design = BASE.changed({"threshold": scene.threshold})
        study = explore(design, scene.samples, targets=Targets(agreement=target))
        widths = widths_of(study.design)
        narrower = with_widths(study.design, Widths(*(bits - 3 for bits in widths)))
        chosen_scores, narrower_scores = [], []
        for seed in (1, 2, 3):
            fresh = switching_scene(FRESH_SNAPSHOTS, snr_db=snr, seed=seed)
            samples = fresh.samples * (scene.threshold / fresh.threshold)
            reference = Oracle(study.design).push(samples)
            for design, scores in ((study.design, chosen_scores), (narrower, narrower_scores)):
                scores.append(reference.agreement(Model(design).push(samples).rank))
        worst, best = min(chosen_scores), max(narrower_scores)
        holds &= best.clear < target <= worst.clear
        print(
            f"| {target:.1%} | {snr} dB | {listed(study.finding.predicted)} | {listed(widths)} "
            f"| {worst.clear:.2%} ({worst.all:.2%} of all) | {best.clear:.1%} |",
            flush=True,
        )
    return holds


def prediction() -> bool:
    """The search's widths less the predicted ones, over the whole grid."""
    print(f"| Tracker | Channels, window | {' | '.join(f'{snr} dB' for snr in SNR_DB)} |")
    print("|---|---|" + "---|" * len(SNR_DB))
    errors = []
    for (algorithm, kind), (channels, is_complex, length) in itertools.product(TRACKERS, SHAPES):
        shape = {"channels": channels, "complex": is_complex, "window.length": length}
        design = BASE.changed({"algorithm": algorithm, "window.kind": kind} | shape)
        cells = []
        for snr in SNR_DB:
            study = explore(design, snr_db=[snr], snapshots=8000)
            found = widths_of(study.design) if study.design else [np.inf] * 3
            errors.append(np.subtract(found, study.finding.predicted))
            cells.append(" ".join(f"{error:+g}" for error in errors[-1]))
        label = f"{channels} {'complex' if is_complex else 'real'}, {length}"
        print(f"| {algorithm}, {kind} | {label} | {' | '.join(cells)} |", flush=True)
    is_near = np.abs(errors) <= 2
    print(
        f"\nWithin 2 bits: {is_near.sum()} of {is_near.size} widths, and all three widths in "
        f"{is_near.all(axis=1).sum()} of {len(is_near)} studies."
    )
    return bool(is_near.all(axis=1).mean() >= 0.9)


def speed() -> bool:
    """The command on 100,000 snapshots: once straight through, and once killed half-way."""
    scene = switching_scene(100_000)
    design = BASE.changed({"threshold": scene.threshold})
    Model(design).push(scene.samples[:1])  # Compiling happens once, and is not timed.
    start = time.process_time()
    Model(design).push(scene.samples)
    one_pass = time.process_time() - start
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        np.save(folder / "scene.npy", scene.samples)
        (folder / "scene.toml").write_text(design_text(design))
        program = Path(sys.executable).with_name("rotarray")
        line = [program, "explore", folder / "scene.toml", folder / "scene.npy", "--jobs", "2"]

        def stored(out: str) -> int:
            return len(list((folder / out / POINTS_FOLDER).glob("[!.]*.json")))

        start = time.perf_counter()
        subprocess.run([*line, "--out", folder / "whole"], check=True, capture_output=True)
        wall, cpu = (
            time.perf_counter() - start,
            sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]),
        )
        print(
            f"{stored('whole')} points in {wall:.0f} s, with {cpu:.0f} s of CPU time: "
            f"{cpu / one_pass:.0f} passes of the model, which takes {one_pass:.1f} s."
        )
        line += ["--out", folder / "killed"]
        with subprocess.Popen(line, stderr=subprocess.DEVNULL) as process:
            while stored("killed") < stored("whole") // 2 and process.poll() is None:
                time.sleep(0.1)
            process.kill()
        finished = stored("killed")
        messages = subprocess.run(line, check=True, capture_output=True, text=True).stderr
        reused = int(re.findall(r"Resumed: (\d+)", messages)[0])
        is_same = all(
            (folder / "whole" / name).read_bytes() == (folder / "killed" / name).read_bytes()
            for name in FILES
        )
    print(f"Killed after {finished} points; the next run reused {reused}. Same files: {is_same}.")
    return min(wall, cpu) < 60 and reused == finished and is_same


def main() -> int:
    claims = {claim.__name__: claim for claim in (scenes, prediction, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("claim", nargs="?", choices=claims, help="default: all")
    chosen = parser.parse_args().claim
    failed = [name for name in ([chosen] if chosen else claims) if not claims[name]()]
    for name in failed:
        print(f"FAILED: {name}")
    return int(bool(failed))


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
