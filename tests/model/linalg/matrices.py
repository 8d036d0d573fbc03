"""Test matrices with known singular values, and the checks that the decompositions share."""

import numpy as np
import pytest

from rotarray import subspace_distance

DOUBLE = [np.float64, np.complex128]
SINGLE = [np.float32, np.complex64]
# Each type is compiled separately, which takes longer than its tests.
every_type = pytest.mark.parametrize(
    "dtype", DOUBLE + [pytest.param(dtype, marks=pytest.mark.slow) for dtype in SINGLE]
)
double_types = pytest.mark.parametrize("dtype", DOUBLE)
SHAPES = [(12, 7), (6, 6), (4, 9), (5, 1), (1, 5), (1, 1)]


def eps(dtype):
    return float(np.finfo(dtype).eps)


def scales(dtype):
    return [1e-150, 1.0, 1e150] if dtype in DOUBLE else [1e-25, 1.0, 1e25]


def gaussian(rng, shape, dtype):
    values = rng.standard_normal(shape)
    if np.dtype(dtype).kind == "c":
        values = (values + 1j * rng.standard_normal(shape)) / np.sqrt(2)
    return values.astype(dtype)


def orthonormal(rng, rows, columns, dtype):
    return np.linalg.qr(gaussian(rng, (rows, columns), np.result_type(dtype, float)))[0]


def with_values(rng, shape, values, dtype):
    left, right = (orthonormal(rng, size, len(values), dtype) for size in shape)
    return ((left * values) @ right.conj().T).astype(dtype)


def gapped_values(rng, size, rank, noise):
    """`rank` values from 1 to 10, and the rest up to `noise`."""
    return np.r_[rng.uniform(1, 10, rank), noise * rng.uniform(0.1, 1, size - rank)]


def gapped_matrices(dtype, shapes=SHAPES):
    """Yield (A, tol, rank) over shapes, every rank, noise levels and scales."""
    rng = np.random.default_rng(7)
    for shape in shapes:
        for rank in range(min(shape) + 1):
            for scale in scales(dtype):
                for noise in (0, 1e-2):
                    values = scale * gapped_values(rng, min(shape), rank, noise)
                    yield with_values(rng, shape, values, dtype), 0.1 * scale, rank


def double(matrix):
    return matrix.astype(np.result_type(matrix, float))


def assert_close(actual, expected, units=100):
    """Equal to within so many rounding units of the largest expected entry."""
    assert actual.shape == expected.shape
    error = np.abs(actual - expected).max(initial=0)
    assert error <= units * eps(actual.dtype) * np.abs(expected).max(initial=0)


def assert_orthonormal(Q, units=100):
    """The columns, or the rows of a wide matrix."""
    tall = Q if Q.shape[0] >= Q.shape[1] else Q.T
    assert_close(tall.conj().T @ tall, np.eye(tall.shape[1]), units)


def svd_spaces(A, rank):
    """The SVD's numerical range and null space."""
    U, _, Vh = np.linalg.svd(double(A))
    return U[:, :rank], Vh[rank:].conj().T


def svd_rank(A, tol):
    return int((np.linalg.svd(double(A), compute_uv=False) > tol).sum())


def assert_within_bounds(result, A, range_basis, null_basis):
    true_range, true_null = svd_spaces(A, result.rank)
    bounds = result.bounds
    distance = subspace_distance(double(range_basis), true_range)
    assert bounds.range_lower <= distance <= bounds.range
    distance = subspace_distance(double(null_basis), true_null)
    assert bounds.null_space_lower <= distance <= bounds.null_space


def truncated_svd_solution(A, b, rank):
    U, values, Vh = np.linalg.svd(A)
    return (Vh[:rank].conj().T / values[:rank]) @ (U[:, :rank].conj().T @ b)


def middle(result):
    """The middle factor of a ULV or URV decomposition, as a lower triangle."""
    return result.L if hasattr(result, "L") else result.R.T


def product(result):
    return result.U @ (result.L if hasattr(result, "L") else result.R) @ result.V.conj().T
