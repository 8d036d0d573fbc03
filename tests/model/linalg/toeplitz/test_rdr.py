import numpy as np
import pytest
import scipy.linalg

from model.linalg.matrices import double_types, eps, every_type, gaussian, scales
from rotarray.errors import InputError
from rotarray.linalg.toeplitz import paper, toeplitz_rdr
from rotarray.linalg.toeplitz.schur import rounding_error


def shifted(row, shift):
    row = np.asarray(row, np.result_type(np.asarray(row), float))
    return scipy.linalg.toeplitz(row.conj(), row) + shift * np.eye(len(row))


def residual(row, result):
    R = result.R.astype(np.result_type(result.R, float))
    return R.conj().T * result.signs @ R - shifted(row, result.shift)


def random_row(rng, order, dtype):
    row = gaussian(rng, order, dtype)
    row[0] = row[0].real
    return row


@every_type
def test_factors_indefinite_matrices_at_every_scale(dtype):
    rng = np.random.default_rng(0)
    for order in (1, 2, 3, 10, 41):
        for scale in scales(dtype):
            row = random_row(rng, order, dtype) * dtype(scale)
            before = row.copy()
            result = toeplitz_rdr(row)
            assert np.array_equal(row, before)
            assert result.R.dtype == result.reflection.dtype == dtype
            assert result.shift == 0
            assert not np.tril(result.R, -1).any()
            assert (np.diag(result.R).real > 0).all() and not np.diag(result.R).imag.any()
            peak = float(np.abs(row).max())
            assert result.growth == pytest.approx(np.abs(result.R).max() / peak**0.5, rel=1e-5)
            allowed = 8 * order * eps(dtype) * result.growth**2 * peak
            assert np.abs(residual(row, result)).max() <= allowed
            assert (result.signs < 0).sum() == (np.linalg.eigvalsh(shifted(row, 0)) < 0).sum()


@double_types
@pytest.mark.parametrize("diagonal", [20, 0.5, -0.5, -20])
def test_reflection_coefficients_are_levinsons(dtype, diagonal):
    row = random_row(np.random.default_rng(1), 13, dtype)
    row[0] = diagonal
    result = toeplitz_rdr(row, 0)
    expected = [np.linalg.solve(shifted(row[:m], 0).T, row[1 : m + 1])[-1] for m in range(1, 13)]
    np.testing.assert_allclose(result.reflection, expected, rtol=1e-9)
    assert np.array_equal(np.diff(result.signs) != 0, np.abs(expected) > 1)


def test_a_definite_matrix_gives_choleskys_factor():
    row = 0.9 ** np.arange(20) * np.exp(0.3j * np.arange(20))
    result = toeplitz_rdr(row)
    np.testing.assert_allclose(result.R, scipy.linalg.cholesky(shifted(row, 0)), atol=1e-14)
    assert result.growth == 1


@pytest.mark.parametrize(
    ("row", "block"), [([0, 1, 0, 0], 1), ([1, 1, 3, 2], 2), ([1, 1j, 2], 2), ([0, 0, 0], 1)]
)
def test_a_singular_leading_block_needs_a_shift(row, block):
    with pytest.raises(InputError, match=f"block of order {block} is singular"):
        toeplitz_rdr(row, 0)
    result = toeplitz_rdr(row)
    assert 0 < result.shift < 1e-5 and result.growth <= 1000
    assert np.abs(residual(row, result)).max() < 1e-8


@pytest.mark.parametrize("limit", [1.001, 10, 1000])
def test_the_automatic_shift_cures_example_2(limit):
    row = paper.example_row(2)
    plain, cured = toeplitz_rdr(row, 0), toeplitz_rdr(row, max_growth=limit)
    assert plain.growth > 1e6 and np.abs(residual(row, plain)).max() > 1e-6
    assert cured.growth <= limit < toeplitz_rdr(row, cured.shift / 4).growth
    assert np.abs(residual(row, cured)).max() < 1e-14 * limit**2


@pytest.mark.parametrize(
    ("shift", "printed"),
    [
        (0, [[1, 0.999, -0.602], [0, 0.0447, 35.8], [0, 0, 35.8]]),
        (0.1, [[1.05, 0.951, -0.573], [0, 0.444, 3.47], [0, 0, 3.36]]),
    ],
)
def test_the_papers_3_by_3_factors(shift, printed):
    result = toeplitz_rdr(paper.SHIFT_EXAMPLE, shift)
    # The paper works in three digits, and loses one of them in the second pivot, 1.1 − 0.904.
    np.testing.assert_allclose(result.R, printed, rtol=0.02)
    assert result.signs.tolist() == [1, 1, -1]


@pytest.mark.parametrize("order", [4, 30, 200])
@pytest.mark.parametrize("shift", [1e-8, -1e-3])
def test_the_error_estimate_is_from_above(order, shift):
    lags = np.arange(order)
    noise = np.random.default_rng(2).standard_normal(order)
    for row in (np.ones(order), np.cos(0.3 * lags), 1.0 * (lags == 1), noise):
        result = toeplitz_rdr(row, shift)
        estimate = rounding_error(order, np.sum(result.R**2))
        assert np.linalg.norm(residual(row, result), 2) <= estimate


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"first_row": []}, "at least one entry"),
        ({"first_row": np.eye(2)}, "as a vector"),
        ({"first_row": [1, np.nan]}, "NaN"),
        ({"first_row": [1 + 1j, 0]}, "real diagonal"),
        ({"first_row": [1], "shift": "none"}, "finite real number"),
        ({"first_row": [1], "shift": np.inf}, "finite real number"),
        ({"first_row": [1], "max_growth": 1}, "above 1"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        toeplitz_rdr(**arguments)
