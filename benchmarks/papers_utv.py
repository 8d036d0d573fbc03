"""The numerical examples of Fierro, Hansen and Hansen's UTV Tools. Run by papers.py."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.linalg import svdvals

from rotarray import ULVTracker, rrqr, subspace_distance, ullv, ulv, urv
from rotarray.linalg.expansion import Root, corrected_seminormal, gram_schmidt, linpack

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


def show(label, values, style=".2g"):
    print(f"| {label} | " + " | ".join(format(value, style) for value in values) + " |")


def section_2_4(random):
    print("\n2.4: range distance, null-space distance, then each over its bound; medians")
    matrices = [with_values(random, 8, [2, 1, 0.5, 0.2, 5e-3, 1e-3]) for _ in range(DRAWS)]
    for decompose in (urv, ulv):
        rows = []
        for A in matrices:
            result = decompose(A, 0.1, iterations=0)
            assert result.rank == 4
            found = distances(A, 4, result.U[:, :4], result.null_space)
            rows.append([*found, *np.divide(found, result.bounds[:2])])
        show(decompose.__name__, np.median(rows, axis=0))
        assert np.max(rows) <= 1
    results = [(A, rrqr(A, 0.1, iterations=1)) for A in matrices]
    show("rrqr", np.median([distances(A, 4, r.Q[:, :4], r.W) for A, r in results], axis=0))


def section_3_4(random, out):
    print("\n3.4: ‖H‖₂ at each step, then the last null-space distance over the range's; medians")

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
    for axes, (name, way) in zip(figure.subplots(1, 3, sharey=True), ways.items(), strict=True):
        results = [[way(A, step) for step in range(5)] for A in matrices]
        H = np.median([[np.linalg.norm(r.L[2:, :2], 2) for r in row] for row in results], axis=0)
        last = [
            distances(A, 2, row[-1].U[:, :2], row[-1].null_space)
            for A, row in zip(matrices, results, strict=True)
        ]
        show(name, [*H, np.median([null / span for span, null in last])])
        axes.semilogy(PAPER_H[name], "k--s", label="paper")
        axes.semilogy(H, "-o", label="rotarray")
        axes.set(xlabel=f"further {name}", xticks=range(5))
    figure.axes[0].set_ylabel("‖H‖₂")
    figure.axes[0].legend()
    figure.savefig(out / "papers-utv-refinement.png")


def section_4_3(random):
    print("\n4.3: u₂(1) from the singular values, Gram-Schmidt, LINPACK and CSNE; then what is left")
    for small in ([0, 0], [1e-6, 1e-9]):
        rest = with_values(random, 5, [2, 1, *small])
        A = np.vstack([[0.5, 0.25, 0.15, 0.15] @ np.linalg.svd(rest).Vh, rest])
        result = ulv(A, 1e-3)
        root = Root(((result.L, True),), result.V.T)
        expansions = [
            gram_schmidt(np.ascontiguousarray(result.U.T), 0),
            linpack(root, A[0]),
            corrected_seminormal(root, A),
        ]
        exact = np.prod(svdvals(rest) / svdvals(A)) if small[0] else 0.0
        print(exact, [None if found is None else abs(found.rho) for found in expansions])
        for method in ("gram-schmidt", "linpack", "csne"):
            tracker = ULVTracker(A, 1e-3, downdating=method)
            tracker.downdate(A[0] if method == "linpack" else None)
            show(method, [tracker.rank, *svdvals(tracker.result().L)], ".3g")


def section_5_3(random):
    print("\n5.3: the rank, then the norms of the blocks H and E")

    def show_blocks(label, L, k):
        show(label, [k, np.linalg.norm(L[k:, :k], 2), np.linalg.norm(L[k:, k:], 2)])

    Q, R = np.linalg.qr(with_values(random, 8, np.geomspace(1, 1 / 6.3, 5)))
    A = with_values(random, 8, [0.9, 0.4, 0.02, 2.9e-3, 1.2e-3]) @ R
    pair = ullv(A, Q @ R, 0.005, iterations=0)
    show_blocks("first pair", pair.L_A, pair.rank)
    A = with_values(random, 8, [10, 7, 4, 0.4, 0.2])
    _, values, Vh = np.linalg.svd(A)
    B = (Q * (values / [10, 5, 0.5, 0.2, 0.1])) @ Vh
    alone, pair = ulv(A, 1, iterations=0), ullv(A, B, 1, iterations=0)
    show_blocks("second A alone", alone.L, alone.rank)
    show_blocks("second pair", pair.L_A, pair.rank)


def run(out: Path) -> None:
    random = np.random.default_rng(0)
    section_2_4(random)
    section_3_4(random, out)
    section_4_3(random)
    section_5_3(random)
