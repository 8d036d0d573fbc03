import numpy as np
import pytest
import scipy.linalg

from model.linalg.matrices import double_types, every_type, gaussian, scales, with_values
from rotarray import largest_singular, smallest_singular
from rotarray.errors import InputError


def assert_triplet(estimate, A, expected):
    assert estimate.value == pytest.approx(expected, rel=1e-3, abs=0)
    assert np.abs(A @ estimate.v - estimate.value * estimate.u).max() < 1e-2 * expected


@every_type
@pytest.mark.parametrize("method", ["ccvl", "inverse"])
def test_smallest(method, dtype):
    A = with_values(np.random.default_rng(0), (6, 6), [5, 4, 3, 2, 1, 0.1], dtype)
    for scale in scales(dtype):
        R = np.linalg.qr(A)[1] * scale
        for T in (R, R.T):
            assert_triplet(smallest_singular(T, method=method), T, 0.1 * scale)


@double_types
def test_ccvl_alone_is_close_without_a_gap(dtype):
    rng, ratios = np.random.default_rng(1), []
    for _ in range(200):
        R = np.linalg.qr(gaussian(rng, (24, 16), dtype))[1]
        ratios.append(smallest_singular(R, iterations=0).value / scipy.linalg.svdvals(R)[-1])
    assert min(ratios) >= 1 - 1e-12
    assert np.median(ratios) < 1.1
    assert max(ratios) < 2


@pytest.mark.parametrize("T", [np.zeros((3, 3)), np.eye(60, k=1), np.diag([1.0, 0, 1])])
def test_singular_triangle_gives_null_vectors(T):
    value, u, v = smallest_singular(T)
    assert value == 0
    assert np.linalg.norm(u) == np.linalg.norm(v) == pytest.approx(1)
    assert not (T @ v).any()
    assert not (u @ T).any()


@every_type
@pytest.mark.parametrize("method", ["power", "lanczos"])
def test_largest(method, dtype):
    A = with_values(np.random.default_rng(2), (9, 5), [5, 2, 1, 0, 0], dtype)
    for scale in scales(dtype):
        for M in (A * scale, A.T * scale):
            assert_triplet(largest_singular(M, method=method), M, 5 * scale)


def test_lanczos_beats_power_iteration():
    A = with_values(np.random.default_rng(3), (60, 40), np.linspace(1, 0, 40), float)
    power, lanczos = (
        1 - largest_singular(A, method=method, iterations=12).value
        for method in ("power", "lanczos")
    )
    assert 0 <= lanczos < power / 10


def test_full_matrix_is_refused():
    with pytest.raises(InputError, match="triangular"):
        smallest_singular(np.ones((2, 2)))
