import numpy as np
import pytest
import scipy.linalg

from model.linalg.matrices import (
    assert_close,
    assert_orthonormal,
    assert_within_bounds,
    double,
    double_types,
    every_type,
    gapped_matrices,
    gaussian,
    middle,
    product,
    svd_rank,
    truncated_svd_solution,
    with_values,
)
from rotarray import ulv, urv
from rotarray.errors import InputError

METHODS = ["high-rank", "high-rank-alternative", "low-rank", "low-rank-cold"]
both = pytest.mark.parametrize("decompose", [ulv, urv])
every_method = pytest.mark.parametrize("method", METHODS)


def example(dtype=float):
    return with_values(np.random.default_rng(2), (9, 6), [3, 2, 1, 0.25, 0.1, 0.05], dtype)


def off_diagonal(result):
    return np.linalg.norm(middle(result)[result.rank :, : result.rank], 2)


@every_type
@both
@pytest.mark.parametrize(
    "options",
    [
        *({"method": method} for method in METHODS),
        {"iterations": 0, "refinements": 1},
        {"method": "high-rank-alternative", "iterations": 1, "refinements": 1},
        {"method": "low-rank", "estimator": "power", "refinements": 1},
    ],
    ids=str,
)
def test_properties(decompose, options, dtype):
    for A, tol, rank in gapped_matrices(dtype):
        result = decompose(A, tol, **options)
        T = middle(result)
        assert result.rank == rank
        assert T.dtype == result.U.dtype == result.V.dtype == dtype
        assert_close(product(result), A)
        assert_orthonormal(result.U)
        assert_orthonormal(result.V)
        assert not np.triu(T, 1)[: rank if "low-rank-cold" in options.values() else None].any()
        assert svd_rank(T[rank:], tol) == 0
        assert_within_bounds(result, A, result.U[:, :rank], result.null_space)
        assert max(result.bounds) < 1e-2


@both
@every_method
@pytest.mark.parametrize(
    "A",
    [
        np.zeros((4, 3)),
        np.ones((5, 4)),
        np.eye(4, k=1),
        np.diag([0, 2, 0, 2, 2]),
        np.outer([1, -1, 1, -1], [1, -1]),
        np.eye(40) - np.triu(np.ones((40, 40)), 1),  # Nearly singular, with no small pivot.
        scipy.linalg.block_diag(np.zeros((2, 2)), 1e-200 * np.eye(2), [[1, 1], [1, 1]]),
    ],
)
def test_structured_matrices(decompose, method, A):
    result = decompose(A, 1e-8, method=method)
    assert result.rank == svd_rank(A, 1e-8)
    assert_close(product(result), double(A))


@double_types
@both
@every_method
def test_default_tolerance_finds_the_exact_rank(decompose, method, dtype):
    rng = np.random.default_rng(3)
    for rank in range(7):
        A = gaussian(rng, (10, rank), dtype) @ gaussian(rng, (rank, 6), dtype)
        assert decompose(A, method=method).rank == rank


@both
@every_method
def test_fixed_rank_and_no_u(decompose, method):
    A = example(complex)
    kept = A.copy()
    for rank in range(7):
        result = decompose(A, rank=rank, method=method)
        assert result.rank == rank
        assert_within_bounds(result, A, result.U[:, :rank], result.null_space)
        lean = decompose(A, rank=rank, method=method, compute_u=False)
        assert len(lean.U) == 0
        assert_close(lean.V, result.V)
    assert np.array_equal(A, kept)


@both
@every_method
def test_row_refinement_shrinks_the_off_diagonal_block(decompose, method):
    rough, fine = (
        decompose(example(complex), rank=3, method=method, iterations=1, refinements=steps)
        for steps in (0, 6)
    )
    assert off_diagonal(fine) < 1e-3 * off_diagonal(rough)


def test_refinement_stops_at_its_tolerance():
    A = example()
    result = ulv(A, 0.5, iterations=0, refinements=100, refine_tol=1e-6)
    assert 1e-10 < off_diagonal(result) < np.sqrt(3) * 1e-6 * np.linalg.norm(A)


@double_types
@both
@every_method
def test_block_qr_converges_at_the_squared_gap_to_the_truncated_svd(decompose, method, dtype):
    A, b = example(dtype), gaussian(np.random.default_rng(4), (9, 2), complex)
    result = decompose(A, rank=3, method=method, iterations=1)
    rate = off_diagonal(result.refine(4)) / off_diagonal(result.refine(3))
    assert rate == pytest.approx(0.25**2, rel=0.1)
    refined = result.refine(14)
    assert_close(product(refined), A)
    assert_close(refined.solve(b), truncated_svd_solution(A, b, 3))
    assert_close(refined.solve(b[:, 0]), truncated_svd_solution(A, b[:, 0], 3))


def test_bounds_are_those_of_theorem_1():
    result = ulv(example(), rank=3, iterations=0)
    sigma = scipy.linalg.svdvals(result.L[:3, :3])[-1]
    H, E = off_diagonal(result), np.linalg.norm(result.L[3:, 3:], 2)
    expected = (sigma * H / (sigma**2 - E**2), H * E / (sigma**2 - E**2), H / 6, 0)
    assert result.bounds == pytest.approx(expected)


@both
def test_rank_zero_solves_to_zero(decompose):
    assert np.array_equal(decompose(np.zeros((3, 2))).solve([1, 2, 3]), [0, 0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ulv([1, 2]), "must be a matrix"),
        (lambda: ulv([[1, 2], [3]]), "equal length"),
        (lambda: ulv([["a"]]), "numbers"),
        (lambda: ulv(np.zeros((0, 3))), "empty"),
        (lambda: urv([[np.inf]]), "infinity"),
        (lambda: ulv(np.eye(2), -1), "tol"),
        (lambda: ulv(np.eye(2), np.nan), "tol"),
        (lambda: ulv(np.eye(2), 1, rank=1), "both"),
        (lambda: ulv(np.eye(2), rank=3), "from 0 to 2"),
        (lambda: ulv(np.eye(2), method="fast"), "low-rank"),
        (lambda: ulv(np.eye(2), estimator="power"), "ccvl"),
        (lambda: ulv(np.eye(2), refinments=1), "refinements"),
        (lambda: ulv(np.eye(2), method="low-rank", refine_tol=0.1), "high-rank"),
        (lambda: ulv(np.eye(2)).solve([1, 2, 3]), "shape"),
        (lambda: ulv(np.eye(2), compute_u=False).solve([1, 2]), "needs U"),
        (lambda: ulv(np.zeros((2, 2)), rank=1).solve([1, 2]), "singular"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
