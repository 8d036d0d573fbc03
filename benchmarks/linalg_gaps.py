"""The gap that each rank decision needs, and HURV's accuracy beside SURV's.

Run: python benchmarks/linalg_gaps.py
"""

import numpy as np
from threadpoolctl import threadpool_limits

import rotarray
from papers_tables import print_table

FACTORS = (1.02, 1.05, 1.2, 2.0)
TRIALS, ROWS, COLUMNS, SPREAD = 20, 120, 100, 3.0


def matrices(factor, rng):
    """Yield a rank, and a tall, a positive and an indefinite matrix of that rank at tol = 1."""
    for _ in range(TRIALS):
        rank = int(rng.integers(1, COLUMNS))
        large = factor * np.geomspace(1, SPREAD, rank)
        values = np.append(large, np.full(COLUMNS - rank, 1 / factor))
        U, V = (np.linalg.qr(rng.standard_normal((size, COLUMNS)))[0] for size in (ROWS, COLUMNS))
        signs = rng.choice([-1, 1], COLUMNS)
        yield rank, (U * values) @ V.T, (V * values) @ V.T, (V * values * signs) @ V.T


def fed(tracker, rows):
    for row in rows:
        tracker.update(row)
    return tracker


def eigen_rows(positive):
    """Vectors whose outer products add up to the matrix."""
    return np.linalg.cholesky(positive).T


IDENTITY = np.eye(COLUMNS)
DECISIONS = {
    "`ulv`": lambda A, P, H: rotarray.ulv(A, 1),
    "`ulv`, `iterations=2`": lambda A, P, H: rotarray.ulv(A, 1, iterations=2),
    "`ulv`, low-rank": lambda A, P, H: rotarray.ulv(A, 1, method="low-rank"),
    "`urv`": lambda A, P, H: rotarray.urv(A, 1),
    "`rrqr`": lambda A, P, H: rotarray.rrqr(A, 1),
    "`vsv`": lambda A, P, H: rotarray.vsv(H, 1),
    "`vsv`, definite": lambda A, P, H: rotarray.vsv(P, 1, definite=True),
    "`ullv`": lambda A, P, H: rotarray.ullv(A, IDENTITY, 1),
    "`ulliv`": lambda A, P, H: rotarray.ulliv(A, IDENTITY, 1),
    "`ULVTracker`": lambda A, P, H: fed(rotarray.ULVTracker(A[:0], 1), A),
    "`URVTracker`": lambda A, P, H: fed(rotarray.URVTracker(A[:0], 1), A),
    "`ULLVTracker`": lambda A, P, H: fed(rotarray.ULLVTracker(A[:0], IDENTITY, 1), A),
    "`VSVTracker`": lambda A, P, H: fed(rotarray.VSVTracker(0 * P, 1), eigen_rows(P)),
}


def gaps():
    cases = [list(matrices(factor, np.random.default_rng(0))) for factor in FACTORS]
    rows = [
        [name, *(sum(decide(*forms).rank != rank for rank, *forms in each) for each in cases)]
        for name, decide in DECISIONS.items()
    ]
    print_table(f"Wrong ranks of {TRIALS}", ["Factor", *map(str, FACTORS)], rows)


def near_ties():
    """The second snapshot nearly equals the threshold in what the first leaves as noise."""
    rows = []
    for distance in (1e-2, 1e-6, 1e-10):
        X = np.array([[0, 0, 3], [0.6, 0.8 * (1 + distance), 0.5]])
        errors = []
        for found in (rotarray.surv(X, 1), rotarray.hurv(X, 1)):
            QR = found.Q @ found.R
            errors.append(np.linalg.norm(np.eye(3) - X.T @ X - (QR * found.signature) @ QR.T, 2))
        rows.append([distance, *errors])
    print_table("Factorisation error near a tie", ["Distance", "SURV", "HURV"], rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        near_ties()
        gaps()
