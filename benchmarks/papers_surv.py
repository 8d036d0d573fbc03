"""Figures 4 to 7 of Zhou and van der Veen, for SURV, URV and the SVD. Run by papers.py."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from papers_tables import print_table, short
from rotarray import URVTracker, subspace_distance, surv, urv
from rotarray.scenes import DWELL, switching_scene

CHANNELS, WINDOW = 16, 20
METHODS = ("SURV", "URV", "SVD")


class Estimate(NamedTuple):
    """A basis of the signal subspace, and the XXᴴ that the method's factors stand for."""

    basis: np.ndarray
    gram: np.ndarray


def scene_with_unit_sources(snapshots, snr_db, sources, window=WINDOW, seed=0):
    scene = switching_scene(
        snapshots, channels=CHANNELS, window=window, snr_db=snr_db,
        is_complex=False, sources=sources, seed=seed,
    )  # fmt: skip
    gain = scene.noise_level * 10 ** (snr_db / 20)
    return scene, scene.samples / gain, scene.threshold / gain


def estimates(signed, two_sided, rows, tol) -> list[Estimate]:
    QR, RV = signed.Q @ signed.R, two_sided.R @ two_sided.V.T
    _, values, Vh = np.linalg.svd(rows, full_matrices=False)
    return [
        Estimate(signed.signal_basis, tol**2 * np.eye(CHANNELS) - (QR * signed.signature) @ QR.T),
        Estimate(two_sided.V[:, : two_sided.rank], RV.T @ RV),
        Estimate(Vh[values > tol].T, (Vh.T * values**2) @ Vh),
    ]


def factorisation_errors(found, rows):
    """Equations 29 to 31."""
    return [np.linalg.norm(rows.T @ rows - estimate.gram, 2) for estimate in found]


def slide(samples, tol, window, every=1) -> Iterator[tuple[int, np.ndarray, list[Estimate]]]:
    """Yield the time, the window's rows and the three estimates."""
    signed, two_sided = (
        surv(samples[:window], tol),
        URVTracker(samples[:window], tol, window=window),
    )
    for t in range(window, len(samples)):
        signed.update(samples[t])
        signed.downdate(samples[t - window])
        two_sided.update(samples[t])
        if t % every == 0:
            rows = samples[t + 1 - window : t + 1]
            yield t, rows, estimates(signed, two_sided.result(), rows, tol)


def figure_4(axes, trials):
    snrs, table = (0, 20, 100, 250), []
    for position, snr_db in enumerate(snrs):
        errors = []
        for seed in range(trials):
            _, rows, tol = scene_with_unit_sources(WINDOW, snr_db, (2,), seed=seed)
            found = estimates(surv(rows, tol), urv(rows, tol), rows, tol)
            errors.append(factorisation_errors(found, rows))
        table.append([f"Fig. 4, {snr_db} dB", *np.max(errors, axis=0)])
        for index, column in enumerate(np.transpose(errors)):
            style = {"color": f"C{index}"}
            axes.boxplot(
                column, positions=[4 * position + index], widths=0.7, whis=(0, 100),
                boxprops=style, medianprops=style, whiskerprops=style, capprops=style,
            )  # fmt: skip
    axes.set_xticks(4 * np.arange(len(snrs)) + 1, map(str, snrs))
    axes.set(yscale="log", xlabel="SNR, dB", ylabel="factorisation error", title="Fig. 4")
    return table


def figure_5(panels, steps):
    table = []
    cases = (("a", 10, (2,), WINDOW), ("b", 10, (2, 4), WINDOW), ("c", 250, (8, 16), 16))
    for axes, (letter, snr_db, sources, window) in zip(panels, cases, strict=True):
        _, samples, tol = scene_with_unit_sources(steps + window, snr_db, sources, window)
        times, errors = [], []
        for t, rows, found in slide(samples, tol, window, every=97):
            times.append(t / 1000)
            errors.append(factorisation_errors(found, rows))
        table.append([f"Fig. 5({letter})", *np.max(errors, axis=0)])
        axes.semilogy(times, errors, linewidth=0.6, label=METHODS)
        axes.set(xlabel="thousand snapshots", title=f"Fig. 5({letter})")
    panels[0].legend(loc="lower center", ncols=3, columnspacing=0.8, handlelength=1)
    return table


def tracking_scores(snr_db, sources, steps):
    """Rank errors against the truth and the SVD, and equation 28's subspace error: 3 × methods."""
    scene, samples, tol = scene_with_unit_sources(steps + WINDOW, snr_db, sources)
    steady, against_svd = [], []
    for t, _, found in slide(samples, tol, WINDOW):
        ranks = np.array([estimate.basis.shape[1] for estimate in found])
        against_svd.append(ranks != ranks[-1])
        if len(sources) == 1 or t % DWELL >= WINDOW:
            mixing = scene.mixings[scene.active[t]]
            errors = [subspace_distance(estimate.basis, mixing) for estimate in found]
            steady.append([ranks != mixing.shape[1], errors])
    against_truth, subspace_error = np.mean(steady, axis=0)
    return against_truth, np.mean(against_svd, axis=0), subspace_error


def figures_6_and_7(grid, steps):
    snrs = (0, 5, 10, 15, 20, 30)
    labels = ("rank errors against the truth", "rank errors against the SVD", "subspace error")
    for panels, number, sources in zip(grid, (6, 7), ((2,), (2, 4)), strict=True):
        scores = np.array([tracking_scores(snr_db, sources, steps) for snr_db in snrs])
        print_table(
            f"Fig. {number}, each cell for {' / '.join(METHODS)}",
            ["SNR, dB", *labels],
            [
                [snr_db, *(" / ".join(map(short, cell)) for cell in score)]
                for snr_db, score in zip(snrs, scores, strict=True)
            ],
        )
        for axes, label, curves in zip(panels, labels, scores.swapaxes(0, 1), strict=True):
            for method, marker, curve in zip(METHODS, "os.", curves.T, strict=True):
                axes.plot(snrs, curve, marker=marker, fillstyle="none", label=method)
            axes.set(xlabel="SNR, dB", title=f"Fig. {number}: {label}")
        panels[2].set_yscale("log")
    grid[0][0].legend()


def run(out: Path, share: float) -> None:
    figure = Figure(figsize=(9, 2.4), layout="constrained")
    panels = figure.subplots(1, 4, sharey=True)
    table = figure_4(panels[0], round(500 * share)) + figure_5(panels[1:], round(100_000 * share))
    print_table("SURV: the largest factorisation error", ["", *METHODS], table)
    figure.savefig(out / "papers-surv-errors.png")
    figure = Figure(figsize=(9, 4.4), layout="constrained")
    figures_6_and_7(figure.subplots(2, 3), round(600 * share))
    figure.savefig(out / "papers-surv-tracking.png")
