import numpy as np
import pytest

from model.linalg.matrices import (
    assert_close,
    assert_orthonormal,
    assert_within_bounds,
    double_types,
    every_type,
    gapped_matrices,
    gaussian,
    svd_spaces,
    truncated_svd_solution,
    with_values,
)
from rotarray import rrqr, subspace_distance

both_methods = pytest.mark.parametrize("method", ["high-rank", "low-rank"])


@every_type
@both_methods
def test_properties(method, dtype):
    for A, tol, rank in gapped_matrices(dtype):
        result = rrqr(A, tol, method=method)
        assert result.rank == rank
        assert sorted(result.permutation) == list(range(A.shape[1]))
        assert result.R.dtype == result.W.dtype == dtype
        assert not np.tril(result.R, -1).any()
        assert_close(result.Q @ result.R, A[:, result.permutation])
        assert_orthonormal(result.Q)
        assert_within_bounds(result, A, result.Q[:, :rank], result.null_space)
        assert max(result.bounds) < 0.1


def test_kahan_matrix_which_defeats_column_pivoting():
    n, c = 60, 0.3
    A = np.diag((1 - c * c) ** (np.arange(n) / 2)) @ (np.eye(n) - c * np.triu(np.ones((n, n)), 1))
    result = rrqr(A, 1e-4)
    assert result.rank == n - 1
    assert abs(result.R[-1, -1]) < 2 * np.linalg.svd(A, compute_uv=False)[-1]


@double_types
@both_methods
def test_w_and_the_solution_are_near_the_svds(method, dtype):
    rng = np.random.default_rng(0)
    A, b = with_values(rng, (9, 6), [3, 2, 1, 1e-8, 1e-8, 0], dtype), gaussian(rng, 9, dtype)
    result = rrqr(A, rank=3, method=method)
    expected = svd_spaces(A, 3)[1] if method == "high-rank" else svd_spaces(A.conj().T, 3)[0]
    assert subspace_distance(result.W, expected) < 1e-7
    np.testing.assert_allclose(result.solve(b), truncated_svd_solution(A, b, 3), atol=1e-7)
    assert not rrqr(A, rank=0, method=method).solve(b).any()
