"""The numerical examples of Fierro, Hansen and Hansen's UTV Tools. Run by papers.py."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.linalg import svdvals

from papers_tables import beside, print_table
from rotarray import ULVTracker, rrqr, subspace_distance, ullv, ulv, urv
from rotarray.linalg.updating.downdating import Root, corrected_seminormal, gram_schmidt, linpack

DRAWS = 101
PAPER_H = {
    "power iterations": [3.4e-2, 1.8e-3, 1.1e-4, 6.5e-6],
    "row refinements": [3.4e-2, 2.0e-3, 5.1e-5, 3.0e-6, 1.8e-7],
    "block QR steps": [3.4e-2, 1.7e-3, 1.0e-4, 6.3e-6, 3.9e-7],
}
"""‖H‖₂ in the paper's Tables 1 to 3."""


def with_values(random, rows, values):
    n = len(values)
    left, right = (np.linalg.qr(random.normal(size=(size, n))).Q for size in (rows, n))
    return (left * values) @ right.T


def distances(A, k, range_basis, null_basis):
    U, _, Vh = np.linalg.svd(A)
    return subspace_distance(U[:, :k], range_basis), subspace_distance(Vh[k:].T, null_basis)


def section_2_4(random):
    matrices = [with_values(random, 8, [2, 1, 0.5, 0.2, 5e-3, 1e-3]) for _ in range(DRAWS)]
    table = []
    for decompose, printed in (
        (urv, [1.68e-5, 6.85e-4, 1.68 / 1.85, 6.85 / 7.35]),
        (ulv, [8.50e-4, 2.10e-5, 8.50 / 8.99, 2.10 / 2.25]),
    ):
        rows = []
        for A in matrices:
            result = decompose(A, 0.1, iterations=0)
            assert result.rank == 4
            found = distances(A, 4, result.U[:, :4], result.null_space)
            rows.append([*found, *np.divide(found, result.bounds[:2])])
        assert np.max(rows) <= 1
        table.append([decompose.__name__.upper(), *beside(printed, np.median(rows, axis=0))])
    results = [(A, rrqr(A, 0.1, iterations=1)) for A in matrices]
    found = np.median([distances(A, 4, r.Q[:, :4], r.W) for A, r in results], axis=0)
    table.append(["RRQR", *beside([5.29e-3, 6.78e-4], found), "", ""])
    header = ["Paper / ours", "Range", "Null space", "Range ÷ bound", "Null space ÷ bound"]
    print_table("UTV Tools 2.4: distances to the SVD's subspaces", header, table)


def section_3_4(random, out):
    def rough(A, iterations=1, refinements=0):
        return ulv(
            A, rank=2, method="low-rank", estimator="power",
            iterations=iterations, refinements=refinements,
        )  # fmt: skip

    ways = {
        "power iterations": lambda A, step: rough(A, iterations=1 + step),
        "row refinements": lambda A, step: rough(A, refinements=step),
        "block QR steps": lambda A, step: rough(A).refine(step),
    }
    matrices = [with_values(random, 8, [0.3, 0.2, 0.05, 0.03, 0.02, 0.01]) for _ in range(DRAWS)]
    figure = Figure(figsize=(7.5, 2.2), layout="constrained")
    table = []
    for axes, (name, way) in zip(figure.subplots(1, 3, sharey=True), ways.items(), strict=True):
        results = [[way(A, step) for step in range(5)] for A in matrices]
        H = np.median([[np.linalg.norm(r.L[2:, :2], 2) for r in row] for row in results], axis=0)
        last = [
            distances(A, 2, row[-1].U[:, :2], row[-1].null_space)
            for A, row in zip(matrices, results, strict=True)
        ]
        ratio = np.median([null / span for span, null in last])
        printed = [*PAPER_H[name], "–"][:5]
        table.append([name, *beside([*printed, 0.25], [*H, ratio])])
        axes.semilogy(PAPER_H[name], "k--s", label="paper")
        axes.semilogy(H, "-o", label="rotarray")
        axes.set(xlabel=f"further {name}", xticks=range(5))
    figure.axes[0].set_ylabel("‖H‖₂")
    figure.axes[0].legend()
    figure.savefig(out / "papers-utv-refinement.png")
    header = ["Further steps", *range(5), "Null space ÷ range"]
    print_table("UTV Tools 3.4: ‖H‖₂, paper / ours", header, table)


def section_4_3(random):
    table = []
    for small, printed in (
        ([0, 0], [1.34e-17, 0, "–"]),
        ([1e-6, 1e-9], ["–", "fails", 5.36e-9]),
    ):
        rest = with_values(random, 5, [2, 1, *small])
        A = np.vstack([[0.5, 0.25, 0.15, 0.15] @ np.linalg.svd(rest).Vh, rest])
        result = ulv(A, 1e-3)
        root = Root(((result.L, True),), result.V.T)
        expansions = {
            "gram-schmidt": gram_schmidt(np.ascontiguousarray(result.U.T), 0),
            "linpack": linpack(root, A[0]),
            "csne": corrected_seminormal(root, A),
        }
        exact = np.prod(svdvals(rest) / svdvals(A)) if small[0] else 0
        for (method, found), theirs in zip(expansions.items(), printed, strict=True):
            tracker = ULVTracker(A, 1e-3, downdating=method)
            tracker.downdate(A[0] if method == "linpack" else None)
            rho = "restarts" if found is None else abs(found.rho)
            left = svdvals(tracker.result().L)[2:]
            table.append([method, exact, *beside([theirs], [rho]), *beside(small, left)])
    header = ["Method", "True u₂(1)", "u₂(1), paper / ours", "σ₃, true / ours", "σ₄, true / ours"]
    print_table("UTV Tools 4.3: a downdate that drops the rank", header, table)


def section_5_3(random):
    table = []

    def show_blocks(label, L, k, printed):
        found = [k, np.linalg.norm(L[k:, :k], 2), np.linalg.norm(L[k:, k:], 2)]
        table.append([label, *beside(printed, found)])

    Q, R = np.linalg.qr(with_values(random, 8, np.geomspace(1, 1 / 6.3, 5)))
    A = with_values(random, 8, [0.9, 0.4, 0.02, 2.9e-3, 1.2e-3]) @ R
    pair = ullv(A, Q @ R, 0.005, iterations=0)
    show_blocks("First pair", pair.L_A, pair.rank, [3, 1.9e-4, 2.9e-3])
    A = with_values(random, 8, [10, 7, 4, 0.4, 0.2])
    _, values, Vh = np.linalg.svd(A)
    B = (Q * (values / [10, 5, 0.5, 0.2, 0.1])) @ Vh
    alone, pair = ulv(A, 1, iterations=0), ullv(A, B, 1, iterations=0)
    show_blocks("Second A alone", alone.L, alone.rank, [3, 1.5e-3, 0.4])
    show_blocks("Second pair", pair.L_A, pair.rank, [2, 4.3e-3, 0.5])
    print_table("UTV Tools 5.3: ULLV", ["Paper / ours", "Rank", "‖H‖₂", "‖E‖₂"], table)


def run(out: Path) -> None:
    random = np.random.default_rng(0)
    section_2_4(random)
    section_3_4(random, out)
    section_4_3(random)
    section_5_3(random)
