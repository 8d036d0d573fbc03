import numpy as np
import pytest

from model.linalg.matrices import (
    assert_orthonormal,
    double,
    double_types,
    eps,
    every_type,
    gapped_matrices,
    gaussian,
    svd_rank,
)
from rotarray import HURVTracker, SURVTracker, hurv, subspace_distance, surv
from rotarray.errors import InputError

both_functions = pytest.mark.parametrize("decompose", [surv, hurv])
both_trackers = pytest.mark.parametrize("Tracker", [SURVTracker, HURVTracker])


def factorisation_error(tracker, rows, tol):
    """Equation 29, in units of tol²."""
    X, QR = double(rows).T / tol, double(tracker.Q) @ double(tracker.R) / tol
    expected = np.eye(len(X)) - X @ X.conj().T
    return np.linalg.norm(expected - (QR * tracker.signature) @ QR.conj().T, 2)


@every_type
@both_functions
def test_batch_has_the_rank_and_the_factorisation(decompose, dtype):
    for A, tol, rank in gapped_matrices(dtype):
        result = decompose(A, tol)
        assert result.rank == rank
        assert result.Q.dtype == result.R.dtype == dtype
        assert not np.triu(result.R, 1).any()
        assert_orthonormal(result.Q)
        assert factorisation_error(result, A, tol) < 100 * eps(dtype) * 100**2
        # The paper's guarantee: what the signal basis leaves out is below the threshold.
        assert np.linalg.norm(double(A) @ result.noise_basis.conj(), 2) <= tol


@double_types
@both_trackers
def test_sliding_window_has_the_svd_rank_without_a_gap(Tracker, dtype):
    rows = gaussian(np.random.default_rng(1), (400, 5), dtype)
    rows *= np.abs(np.sin(np.arange(400) / 40))[:, None] * 2
    tracker, ranks = Tracker(5, 1.5, dtype=dtype), set()
    for t, row in enumerate(rows):
        tracker.update(row)
        if t >= 10:
            tracker.downdate(rows[t - 10])
        assert tracker.rank == svd_rank(rows[max(t - 9, 0) : t + 1], 1.5)
        ranks.add(tracker.rank)
    assert ranks == set(range(6))
    assert factorisation_error(tracker, rows[-10:], 1.5) < 1e-11


def test_signal_basis_spans_the_snapshots_not_their_conjugates():
    steering = np.exp(1j * np.arange(4))
    result = surv(np.outer([1, 2j, -1], steering), 0.1)
    assert subspace_distance(result.signal_basis, steering) < 1e-14


@double_types
@both_functions
def test_the_signal_part_lies_within_the_data(decompose, dtype):
    """Corollary 1, which an unconstrained hyperbolic URV does not meet."""
    rng = np.random.default_rng(3)
    span = gaussian(rng, (4, 7), dtype)
    for count in range(1, 25):
        rows = gaussian(rng, (count, 4), dtype) * [1, 0.3, 0.1, 0.05] @ span
        result = decompose(rows, 1.0)
        B = result.signal_basis @ result.R[7 - result.rank :, 7 - result.rank :]
        assert result.rank == svd_rank(rows, 1.0)
        assert np.abs(B - span.T @ np.linalg.pinv(span.T) @ B).max(initial=0) < 1e-10
        assert np.linalg.eigvalsh(rows.T @ rows.conj() - B @ B.conj().T)[0] > -1e-10


@double_types
@both_functions
@pytest.mark.parametrize("columns", [2, 4, 9])
def test_a_noise_factor_shapes_the_threshold(decompose, dtype, columns):
    rng = np.random.default_rng(4)
    F, rows = gaussian(rng, (4, columns), dtype), gaussian(rng, (3, 4), dtype)
    for tol in (0.1, 0.5, 1.0, 3.0):
        result = decompose(rows, tol, noise_factor=F)
        expected, QR = tol**2 * F @ F.conj().T - rows.T @ rows.conj(), result.Q @ result.R
        np.testing.assert_allclose((QR * result.signature) @ QR.conj().T, expected, atol=1e-11)
        assert result.rank == (np.linalg.eigvalsh(expected) < 0).sum()
        assert not np.triu(result.R, 1).any()


@pytest.mark.parametrize(
    ("factor", "message"), [(np.eye(2), "Give 3"), (1j * np.eye(3), "complex")]
)
def test_a_bad_noise_factor_is_refused(factor, message):
    with pytest.raises(InputError, match=message):
        SURVTracker(3, 1.0, dtype=float, noise_factor=factor)


def test_hurv_survives_a_tie():
    rows = np.array([[0.0, 0, 3], [1, 0, 0], [0, 1, 0], [0, 2, 0]])
    result = hurv(rows, 1.0)
    assert factorisation_error(result, rows, 1.0) < 1e-6


def test_zero_rows_ties_and_a_rank_drop():
    tracker = SURVTracker(3, 1.0, dtype=float)
    tracker.update([0, 0, 0])
    tracker.update([1, 0, 0])
    assert tracker.rank == 0
    tracker.update([3, 0, 0])
    assert tracker.rank == 1
    for row in ([3, 0, 0], [1, 0, 0], [0, 0, 0]):
        tracker.downdate(row)
    assert tracker.rank == 0
    assert factorisation_error(tracker, np.zeros((1, 3)), 1.0) < 1e-14


@pytest.mark.parametrize(
    ("row", "message"), [([1, 2], "shape"), ([1j, 0, 0], "complex"), ([np.nan, 0, 0], "NaN")]
)
def test_bad_snapshot_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        SURVTracker(3, 1.0, dtype=float).update(row)
