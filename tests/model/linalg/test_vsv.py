import numpy as np
import pytest

from model.linalg.matrices import (
    assert_close,
    assert_orthonormal,
    assert_within_bounds,
    every_type,
    gapped_values,
    orthonormal,
    scales,
    svd_rank,
    truncated_svd_solution,
)
from rotarray import vsv
from rotarray.errors import InputError


def hermitian(rng, values, dtype):
    Q = orthonormal(rng, len(values), len(values), dtype)
    return ((Q * values) @ Q.conj().T).astype(dtype)


@every_type
@pytest.mark.parametrize("definite", [False, True])
@pytest.mark.parametrize("method", ["high-rank", "low-rank"])
@pytest.mark.parametrize("noise", [0, 1e-2])
def test_properties(noise, method, definite, dtype):
    rng = np.random.default_rng(0)
    for n in (1, 2, 7):
        for rank in range(n + 1):
            for scale in scales(dtype):
                signs = 1 if definite else rng.choice([-1, 1], n)
                A = hermitian(rng, scale * signs * gapped_values(rng, n, rank, noise), dtype)
                result = vsv(A, 0.1 * scale, definite=definite, method=method)
                assert result.rank == rank
                assert result.S.dtype == result.V.dtype == dtype
                assert np.array_equal(result.S, result.S.conj().T)
                assert_close(result.V @ result.S @ result.V.conj().T, A)
                assert_orthonormal(result.V)
                assert svd_rank(result.S[rank:], 0.1 * scale) == 0
                assert_within_bounds(result, A, result.V[:, :rank], result.null_space)
                assert result.bounds.range < 1e-2


@pytest.mark.parametrize("definite", [False, True])
@pytest.mark.parametrize("options", [{}, {"rank": 3}])
def test_truncated_solution(definite, options):
    A, b = hermitian(np.random.default_rng(1), [3, 2, 1, 0, 0], complex), np.arange(5)
    assert_close(vsv(A, definite=definite, **options).solve(b), truncated_svd_solution(A, b, 3))


def test_zero_diagonal_and_paired_eigenvalues():
    A = np.kron(np.diag([1, 1e-6, 2]), [[0, 1], [1, 0]])
    assert vsv(A, 1e-3).rank == 4
    with pytest.raises(InputError, match="semidefinite"):
        vsv(A, definite=True)


@pytest.mark.parametrize("A", [np.ones((2, 3)), [[1, 2], [3, 4]], [[1, 1j], [1j, 1]]])
def test_matrix_must_be_hermitian(A):
    with pytest.raises(InputError, match="Hermitian"):
        vsv(A)
