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
    scales,
    with_values,
)
from rotarray import gsvd, ulliv, ullv
from rotarray.errors import InputError


def assert_ullv(result, A, B):
    p, Vh = result.rank_b, result.V.conj().T
    right = np.vstack([result.L @ Vh[:p], Vh[p:]])
    assert result.L_A.dtype == result.L.dtype == result.V.dtype == A.dtype
    assert_close(result.U_A @ result.L_A @ right, A, 300)
    assert_close(result.U_B @ right[:p], B)
    for Q in (result.U_A, result.U_B, result.V):
        assert_orthonormal(Q)
    assert not np.triu(result.L_A, 1).any()
    assert not np.triu(result.L, 1).any()


def assert_gsvd(result, A, B):
    assert result.X.dtype == A.dtype
    assert_close((result.U_A * result.c) @ result.X.conj().T, A, 300)
    assert_close((result.U_B * result.s) @ result.X.conj().T, B, 300)
    assert_close(np.hypot(result.c, result.s), np.ones(len(result.c)))
    assert (result.values[:-1] >= result.values[1:]).all()
    for U in (result.U_A, result.U_B):
        if len(U) >= A.shape[1]:
            assert_orthonormal(U)


@every_type
@pytest.mark.parametrize("method", ["high-rank", "low-rank-cold"])
def test_ullv_reveals_the_rank_of_the_quotient(method, dtype):
    rng = np.random.default_rng(0)
    for quotient, tol, rank in gapped_matrices(dtype):
        n = quotient.shape[1]
        Q, R = np.linalg.qr(with_values(rng, (n + 2, n), np.geomspace(1, 0.2, n), dtype))
        A, B = quotient @ R, Q @ R
        result = ullv(A, B, tol, method=method)
        assert result.rank == rank
        assert_ullv(result, A, B)
        null = Q.conj().T @ result.U_B[:, rank:]
        assert_within_bounds(result, quotient, result.U_A[:, :rank], null)


def test_ullv_is_accurate_for_an_ill_conditioned_b():
    rng = np.random.default_rng(1)
    B = with_values(rng, (9, 5), np.geomspace(1, 1e-10, 5), float)
    A = gaussian(rng, (7, 2), float) @ gaussian(rng, (2, 9), float) @ B
    result = ullv(A, B, 1e-3)
    assert result.rank == 2
    assert_ullv(result, A, B)
    lean = ullv(A, B, 1e-3, compute_u=False)
    assert len(lean.U_A) == len(lean.U_B) == 0
    assert_close(lean.L_A, result.L_A)


@every_type
@pytest.mark.parametrize("rows_b", [4, 9])
def test_ulliv_counts_the_finite_generalised_values(rows_b, dtype):
    rng = np.random.default_rng(2)
    for p in range(5):
        for rank in range(p + 1):
            for scale in scales(dtype):
                Xh = scale * with_values(rng, (6, 6), np.geomspace(1, 0.3, 6), dtype)
                weights = np.r_[np.full(rank, 2), np.full(p - rank, 1e-2), np.ones(6 - p)]
                U_A = with_values(rng, (10, 6), np.ones(6), dtype)
                A = (U_A * weights).astype(dtype) @ Xh
                B = with_values(rng, (rows_b, p), np.ones(p), dtype) @ Xh[:p]
                result = ulliv(A, B, 0.1)
                assert (result.rank_b, result.rank) == (p, rank)
                assert_ullv(result, A, B)
                values = scipy.linalg.svdvals(result.L_A[:p, :p])
                np.testing.assert_allclose(values, weights[:p], rtol=1e-3)


def test_ulliv_drops_the_small_part_of_b():
    rng = np.random.default_rng(3)
    A, B = gaussian(rng, (8, 4), float), with_values(rng, (8, 4), [2, 1, 1e-5, 1e-6], float)
    for options in ({"tol_b": 1e-3}, {"rank_b": 2}):
        result = ulliv(A, B, 1.0, **options)
        kept = result.U_B @ result.L @ result.V[:, :2].conj().T
        assert np.linalg.norm(B - kept, 2) == pytest.approx(1e-5)


@every_type
def test_gsvd_of_any_ranks_shapes_and_scales(dtype):
    rng = np.random.default_rng(4)
    for A, _, rank in gapped_matrices(dtype):
        n, rows = A.shape[1], rng.integers(1, 12)
        rank_b = rng.integers(min(n, rows) + 1)
        B = with_values(rng, (rows, n), rng.uniform(1, 2, rank_b), dtype)
        result = gsvd(A, B)
        assert_gsvd(result, A, B)
        assert len(result.c) >= min(n, rank + rank_b)


@double_types
def test_gsvd_values_are_those_of_the_quotient(dtype):
    rng = np.random.default_rng(5)
    A, B = gaussian(rng, (9, 5), dtype), gaussian(rng, (7, 5), np.float32)
    expected = scipy.linalg.svdvals(A @ np.linalg.pinv(double(B)))[:5]
    np.testing.assert_allclose(gsvd(A, B).values, expected, rtol=1e-12)


def test_gsvd_leaves_out_a_common_null_space():
    rng = np.random.default_rng(6)
    A, B = gaussian(rng, (2, 6, 3), float) @ gaussian(rng, (3, 5), float)
    assert gsvd(A, B).X.shape == (5, 3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gsvd(np.eye(2), np.eye(3)), "columns"),
        (lambda: ullv(np.eye(2), np.ones((3, 2))), "ulliv"),
        (lambda: ullv(np.eye(2), [[1, 2]]), "ulliv"),
        (lambda: ullv(1e200 * np.eye(2), 1e-200 * np.eye(2)), "overflows"),
        (lambda: ulliv(np.eye(2), np.eye(2), tol_b=1, rank_b=1), "both"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
