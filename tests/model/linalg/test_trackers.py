import numpy as np
import pytest

from model.linalg.matrices import (
    assert_close,
    assert_orthonormal,
    assert_within_bounds,
    double,
    double_types,
    eps,
    every_type,
    gaussian,
    middle,
    product,
    scales,
    svd_rank,
    with_values,
)
from rotarray import ULLIVTracker, ULLVTracker, ULVTracker, URVTracker, VSVTracker
from rotarray.errors import InputError
from rotarray.scenes import switching_scene

both = pytest.mark.parametrize("Tracker", [ULVTracker, URVTracker])
every_downdating = pytest.mark.parametrize("downdating", ["gram-schmidt", "linpack", "csne"])


def stream(rng, n, dtype, noise, dwell=12):
    """Rows whose rank rises from 0 to n and falls to 0 again."""
    basis = with_values(rng, (n, n), np.ones(n), dtype)
    blocks = [gaussian(rng, (dwell, k), dtype) @ basis[:k] for k in (0, 1, n, n // 2, 0)]
    return np.vstack(blocks) + noise * gaussian(rng, (5 * dwell, n), dtype)


def assert_gram(root, A, scale):
    """rootᴴ·root = AᴴA, relative to the largest rows that ever were."""
    dtype, root, A = root.dtype, double(root) / scale, double(A) / scale
    assert np.abs(root.conj().T @ root - A.conj().T @ A).max() < 2000 * eps(dtype)


def assert_rank_if_clear(rank, A, tol):
    assert svd_rank(A, 1.5 * tol) <= rank <= svd_rank(A, tol / 1.5)


def assert_tracks(tracker, A, tol, scale=1.0):
    result = tracker.result()
    T = result.L if isinstance(tracker, ULVTracker) else result.R
    assert tracker.rows == len(A)
    assert T.dtype == A.dtype
    assert not np.triu(middle(result), 1).any()
    assert_orthonormal(result.V)
    assert_gram(T @ result.V.conj().T, A, scale)
    assert_rank_if_clear(result.rank, A, tol)
    if len(result.U):
        assert_orthonormal(result.U, 300)
        assert np.abs(product(result) - A).max() < 300 * eps(A.dtype) * scale


@every_type
@both
@every_downdating
@pytest.mark.parametrize(
    ("n", "window", "forgetting", "noise"),
    [(5, 8, 1, 0), (5, 8, 0.9, 1e-2), (5, 5, 1, 1e-2), (5, 3, 1, 0), (1, 2, 1, 0)],
)
def test_sliding_window(Tracker, downdating, dtype, n, window, forgetting, noise):
    rng = np.random.default_rng(0)
    for scale in scales(dtype):
        rows = scale * stream(rng, n, dtype, noise)
        A, tol = rows[:0], 0.2 * scale
        tracker = Tracker(A, tol, window=window, forgetting=forgetting, downdating=downdating)
        for row in rows:
            tracker.update(row)
            A = np.vstack([forgetting * A, row])[-window:]
            assert_tracks(tracker, A, tol, scale)


@double_types
@both
@every_downdating
def test_downdating_to_nothing_and_back(Tracker, downdating, dtype):
    A = stream(np.random.default_rng(1), 4, dtype, 0, dwell=4)
    tracker = Tracker(A, 1e-3, downdating=downdating)
    for t, row in enumerate(A):
        tracker.downdate(row if downdating == "linpack" else None)
        assert_tracks(tracker, A[t + 1 :], 1e-3)
    with pytest.raises(InputError, match="no row left"):
        tracker.downdate()
    for row in A:
        tracker.update(row)
    assert_tracks(tracker, A, 1e-3)


@both
@pytest.mark.parametrize("downdating", ["gram-schmidt", "csne"])
def test_small_values_survive_the_removal_of_a_dominant_row(Tracker, downdating):
    rng = np.random.default_rng(2)
    rest = with_values(rng, (5, 4), [2, 1, 1e-6, 1e-9], float)
    tracker = Tracker(np.vstack([gaussian(rng, 4, float), rest]), 1e-3, downdating=downdating)
    tracker.downdate()
    values = np.linalg.svd(middle(tracker.result()), compute_uv=False)
    np.testing.assert_allclose(values, [2, 1, 1e-6, 1e-9], rtol=1e-5)


@both
def test_a_linpack_window_sheds_the_rounding_errors_of_a_loud_past(Tracker):
    rows = gaussian(np.random.default_rng(6), (90, 3), float)
    rows[:10] *= 1e4
    tracker = Tracker(rows[:10], 0.2, window=10, downdating="linpack")
    for row in rows[10:]:
        tracker.update(row)
    assert_tracks(tracker, rows[-10:], 0.2)


@double_types
@both
def test_forgetting_lets_the_rank_fall_through_underflow(Tracker, dtype):
    rows = gaussian(np.random.default_rng(3), (6, 4), dtype)
    tracker = Tracker(rows, 0.1, forgetting=0.25)
    for _ in range(560):
        tracker.update(np.zeros(4))
        assert_orthonormal(tracker.result().V)
    assert tracker.rank == 0
    tracker.update(rows[0])
    assert tracker.rank == 1
    assert np.isfinite(middle(tracker.result())).all()


@both
def test_direction_that_builds_up_from_small_rows_is_found(Tracker):
    rows = 0.01 * gaussian(np.random.default_rng(4), (300, 12), float) * np.r_[3, np.ones(11)]
    tracker = Tracker(rows[:0], 0.4)
    for t, row in enumerate(rows):
        tracker.update(row)
        assert svd_rank(rows[: t + 1], 0.42) <= tracker.rank <= svd_rank(rows[: t + 1], 0.4)
    assert tracker.rank == 1


@both
def test_fixed_rank_refinement_and_bounds(Tracker):
    rows = switching_scene(100, sources=(3,)).samples
    errors = []
    for refinements in (0, 3):
        tracker = Tracker(rows[:0], rank=3, window=32, refinements=refinements)
        for row in rows:
            tracker.update(row)
            assert tracker.rank == 3
        result = tracker.result()
        assert_within_bounds(result, rows[-32:], result.U[:, :3], result.null_space)
        errors.append(np.linalg.norm(middle(result)[3, :3]))
    assert errors[1] < errors[0] / 10


@pytest.mark.slow
@both
@every_downdating
def test_switching_scene_agrees_with_the_svd(Tracker, downdating):
    scene = switching_scene(3000)
    tracker = Tracker(scene.samples[:32], scene.threshold, window=32, downdating=downdating)
    for t in range(32, 3000):
        tracker.update(scene.samples[t])
        values = np.linalg.svd(scene.samples[t - 31 : t + 1], compute_uv=False) / scene.threshold
        assert (values > 1.122).sum() <= tracker.rank <= (values > 1 / 1.122).sum()
    assert_tracks(tracker, scene.samples[-32:], scene.threshold)


@every_type
@every_downdating
@pytest.mark.parametrize(("noise", "refinements"), [(0, 0), (1e-2, 1)])
def test_pair_follows_both_matrices(downdating, dtype, noise, refinements):
    rng = np.random.default_rng(5)
    for scale in scales(dtype):
        rows, B = scale * stream(rng, 4, dtype, noise), scale * gaussian(rng, (12, 4), dtype)
        A = rows[:0]
        tracker = ULLVTracker(
            A, B, 0.1, window=7, forgetting=0.95, forgetting_b=0.9,
            downdating=downdating, refinements=refinements,
        )  # fmt: skip
        for row, row_b in zip(rows, scale * gaussian(rng, rows.shape, dtype), strict=True):
            tracker.update(row)
            tracker.update_b(row_b)
            A, B = np.vstack([0.95 * A, row])[-7:], np.vstack([0.9 * B, row_b])
            tracker.downdate_b(B[0] if downdating == "linpack" else None)
            B = B[1:]
            result = tracker.result()
            right = result.L @ result.V.conj().T
            assert not np.triu(result.L_A, 1).any()
            assert not np.triu(result.L, 1).any()
            assert_gram(result.L_A @ right, A, 2 * scale)
            assert_gram(right, B, 2 * scale)
            assert_rank_if_clear(result.rank, A @ np.linalg.pinv(B), 0.1)
            if downdating == "gram-schmidt":
                assert np.abs(result.U_A @ result.L_A @ right - A).max() < 300 * eps(dtype) * scale
                assert_close(result.U_B @ right, B)


def quotient(A, result):
    """A·B⁺, less what A's part in B's null space explains."""
    p, turned = result.rank_b, double(A @ result.V)
    clean, rest = turned[:, p:], turned[:, :p]
    return (rest - clean @ np.linalg.pinv(clean) @ rest) @ np.linalg.inv(double(result.L))


def assert_ulliv(tracker, A, B, tol, with_u):
    result = tracker.result()
    p, right = result.rank_b, result.V.conj().T.copy()
    right[:p] = result.L @ right[:p]
    assert not np.triu(result.L_A, 1).any() and not np.triu(result.L, 1).any()
    assert_orthonormal(result.V)
    assert_gram(result.L_A @ right, A, 5)
    assert_gram(right[:p], B, 5)
    if svd_rank(A @ result.V[:, p:], 0.01) == len(right) - p:
        assert_rank_if_clear(result.rank, quotient(A, result), tol)
    if with_u:
        assert_orthonormal(result.U_A, 300)
        assert_orthonormal(result.U_B, 300)
        assert np.abs(result.U_A @ result.L_A @ right - A).max() < 1000 * eps(A.dtype)
        assert_close(result.U_B @ right[:p], B, 1000)
    return result.rank


@double_types
@every_downdating
@pytest.mark.parametrize("p", [1, 3, 5])
def test_ulliv_follows_both_matrices(downdating, dtype, p):
    rng = np.random.default_rng(8)
    rows, span = stream(rng, 5, dtype, 1e-2), with_values(rng, (p, 5), np.ones(p), dtype)
    A, B, ranks = rows[:0], gaussian(rng, (12, p), dtype) @ span, set()
    options = {"window": 9, "forgetting": 0.95, "forgetting_b": 0.9, "downdating": downdating}
    tracker = ULLIVTracker(A, B, 0.1, **options)
    for row, row_b in zip(rows, gaussian(rng, (len(rows), p), dtype) @ span, strict=True):
        tracker.update(row)
        tracker.update_b(row_b)
        A, B = np.vstack([0.95 * A, row])[-9:], np.vstack([0.9 * B, row_b])
        tracker.downdate_b(B[0] if downdating == "linpack" else None)
        B = B[1:]
        assert tracker.rank_b == p
        ranks.add(assert_ulliv(tracker, A, B, 0.1, downdating == "gram-schmidt"))
    assert {0, p} <= ranks


@double_types
@every_downdating
def test_ulliv_s_b_gains_rank_and_never_loses_it(downdating, dtype):
    rng = np.random.default_rng(9)
    A, B = gaussian(rng, (8, 4), dtype), gaussian(rng, (6, 4), dtype)
    tracker = ULLIVTracker(A, B[:1], 1.0, downdating=downdating)
    with pytest.raises(InputError, match="rank of 1"):
        tracker.downdate_b(B[0] if downdating == "linpack" else None)
    for count in range(2, 7):
        tracker.update_b(B[count - 1])
        assert tracker.rank_b == min(count, 4)
        assert_ulliv(tracker, A, B[:count], 1.0, downdating == "gram-schmidt")


@every_type
@pytest.mark.parametrize("forgetting", [1, 0.9])
def test_vsv_follows_an_indefinite_matrix(dtype, forgetting):
    rng = np.random.default_rng(10)
    rows, ranks = stream(rng, 5, dtype, 1e-2), set()
    A = np.zeros((5, 5), np.result_type(dtype, float))
    tracker, terms = VSVTracker(A.astype(dtype), 0.1, forgetting=forgetting), []
    for t, row in enumerate([*rows, 0 * rows[0]]):
        terms.append((row, (-1) ** (t % 3)))
        changes = terms[-1:] + [(x, -sign) for x, sign in terms[-10:-9] if forgetting == 1]
        for x, sign in changes:
            (tracker.update if sign > 0 else tracker.downdate)(x)
            A = (forgetting if sign > 0 else 1) * A + sign * np.outer(x, x.conj())
        result = tracker.result()
        assert result.S.dtype == dtype and np.array_equal(result.S, result.S.conj().T)
        assert_orthonormal(result.V)
        assert np.abs(result.V @ result.S @ result.V.conj().T - A).max() < 2000 * eps(dtype)
        assert_rank_if_clear(result.rank, A, 0.1)
        assert svd_rank(result.S[result.rank :], 0.15) == 0
        ranks.add(result.rank)
    assert {0, 1, 5} <= ranks


@every_downdating
@pytest.mark.parametrize("B", [np.eye(2), np.array([[1.0, 0], [0, 1], [0, 2]])])
def test_b_keeps_its_rank_and_the_state_survives_the_refusal(downdating, B):
    tracker = ULLVTracker(np.ones((3, 2)), B, 0.1, downdating=downdating)
    before = tracker.result()
    with pytest.raises(InputError, match="full column rank"):
        tracker.downdate_b(B[0] if downdating == "linpack" else None)
    assert np.array_equal(tracker.result().L, before.L)
    assert np.array_equal(tracker.result().U_B, before.U_B)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: VSVTracker(np.tri(2), 1), "Hermitian"),
        (lambda: VSVTracker(np.eye(2), 1, forgetting=2), "forgetting"),
        (lambda: ULLIVTracker(np.eye(2), np.zeros((1, 2)), 1), "rank 0"),
        (lambda: ULVTracker(np.eye(2)), "tol or rank"),
        (lambda: ULVTracker(np.eye(2), 1, forgetting=0), "forgetting"),
        (lambda: ULVTracker(np.eye(2), 1, window=1), "more than the window"),
        (lambda: ULVTracker(np.eye(2), 1, windw=4), "window"),
        (lambda: ULVTracker(np.eye(2), 1, downdating="fast"), "csne"),
        (lambda: URVTracker(np.eye(2), 1).update([1j, 0]), "complex"),
        (lambda: URVTracker(np.eye(2), 1).downdate(), "Pass the row"),
        (lambda: URVTracker(np.eye(2), 1).downdate([3, 0]), "not in the matrix"),
        (lambda: URVTracker(np.eye(2), 1, window=2).downdate([1, 0]), "oldest"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
