"""Direction errors on the SURV paper's scene: the table and plot of docs/results.md.

Run: python benchmarks/directions.py [--snapshots 15000] [--images docs/images]
"""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import linear_sum_assignment
from threadpoolctl import threadpool_limits

from rotarray.blocks.tracker.model import FloatModel, Model
from rotarray.blocks.tracker.svd_reference import Oracle
from rotarray.design import Design
from rotarray.doa import esprit
from rotarray.scenes import DIRECTIONS, DWELL, direction_scene, steering

CHANNELS, WINDOW, WORD_BITS, EVERY = 8, 32, 18, 3
SNRS = (0, 5, 10, 15, 20)
ALLOWED_RATIO = 1.1
STYLES = {
    "SURV, 18 bits": "C0o",
    "SURV, float": "C0-",
    "ULV, 18 bits": "C1s",
    "ULV, float": "C1-",
    "SVD": "k--",
    "Cramér-Rao": "k:",
}


def rms_error(angles, active):
    """The paper's equation 34: the shorter of the two lists is matched into the longer."""
    squares = []
    for found, index in zip(angles, active, strict=True):
        errors = (found[~np.isnan(found), None] - DIRECTIONS[index]) ** 2
        if errors.size:
            squares.append(errors[linear_sum_assignment(errors)].mean())
    return np.sqrt(np.mean(squares))


def cramer_rao_variance(angles, snr_db):
    """The deterministic bound for uncorrelated sources, in degrees², averaged over them."""
    A = steering(angles, CHANNELS)
    slopes = 1j * np.pi * np.outer(np.arange(CHANNELS), np.cos(np.radians(angles))) * A
    outside = slopes - A @ np.linalg.pinv(A) @ slopes
    information = 2 * WINDOW * 10 ** (snr_db / 10) * (np.abs(outside) ** 2).sum(axis=0)
    return np.degrees(1) ** 2 * np.mean(1 / information)


def errors_at(snr_db, snapshots):
    """Each method's RMS error, and the share of snapshots in which it counts the sources right."""
    scene = direction_scene(snapshots, channels=CHANNELS, window=WINDOW, snr_db=snr_db)
    surv = Design.from_dict(
        {
            "name": "directions",
            "algorithm": "surv",
            "channels": CHANNELS,
            "complex": True,
            "threshold": scene.threshold,
            "window": {"kind": "sliding", "length": WINDOW},
            "fixed": {"word_bits": WORD_BITS},
        }
    )
    # Half the length, so that the exponential window has also forgotten a switch in time.
    scale = (np.sqrt(WINDOW / 2) + np.sqrt(CHANNELS)) / (np.sqrt(WINDOW) + np.sqrt(CHANNELS))
    ulv = surv.changed(
        {
            "algorithm": "ulv",
            "window.kind": "exponential",
            "window.length": WINDOW // 2,
            "threshold": float(scale * scene.threshold),
        }
    )
    at = np.arange(EVERY - 1, snapshots, EVERY)
    errors, right = {}, {}

    def score(name, bases, ranks, settling):
        steady = at % DWELL >= settling
        angles = esprit(bases[steady], ranks[at[steady]])
        errors[name] = rms_error(angles, scene.active[at[steady]])
        right[name] = np.mean(ranks[at[steady]] == scene.sources[at[steady]])

    for design, settling in ((surv, WINDOW), (ulv, 4 * WINDOW)):
        for kind, engine in ((f"{WORD_BITS} bits", Model), ("float", FloatModel)):
            trace = engine(design).push(scene.samples, EVERY)
            score(f"{design.algorithm.upper()}, {kind}", trace.basis, trace.rank, settling)
    reference = Oracle(surv).push(scene.samples, EVERY)
    score("SVD", reference.vectors, reference.rank, WINDOW)
    errors["Cramér-Rao"] = np.sqrt(np.mean([cramer_rao_variance(d, snr_db) for d in DIRECTIONS]))
    return errors, right


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--snapshots", type=int, default=15000)
    parser.add_argument("--images", type=Path, default=Path("build/images"))
    options = parser.parse_args()
    rows, shares = zip(*(errors_at(snr_db, options.snapshots) for snr_db in SNRS), strict=True)
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    print("| Degrees (right count) |", " | ".join(f"{snr_db} dB" for snr_db in SNRS), "|")
    print("|---" * (1 + len(SNRS)) + "|")
    for name, style in STYLES.items():
        curve = [row[name] for row in rows]
        counted = [f" ({share[name]:.1%})" if name in share else "" for share in shares]
        print(f"| {name} |", " | ".join(map("{:.3f}{}".format, curve, counted)), "|")
        axes.semilogy(SNRS, curve, style, fillstyle="none", label=name)
    axes.set(xlabel="SNR per source and element, dB", ylabel="RMS error, degrees", xticks=SNRS)
    axes.legend(frameon=False)
    options.images.mkdir(parents=True, exist_ok=True)
    figure.savefig(options.images / "directions-error.png", dpi=90)
    ratio = max(
        row[f"{name}, {WORD_BITS} bits"] / row[f"{name}, float"]
        for row in rows
        for name in ("SURV", "ULV")
    )
    print(f"\nLargest ratio of fixed point to float: {ratio:.3f}")
    if ratio > ALLOWED_RATIO:
        raise SystemExit(f"that is above {ALLOWED_RATIO}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
