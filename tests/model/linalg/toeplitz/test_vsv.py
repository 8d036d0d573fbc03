import numpy as np
import pytest
import scipy.linalg

from model.linalg.matrices import (
    assert_orthonormal,
    assert_within_bounds,
    double,
    double_types,
    eps,
    every_type,
    gaussian,
    scales,
)
from rotarray.errors import InputError
from rotarray.linalg.toeplitz import inverse, paper, toeplitz_vsv


def check_against_eigh(row, tol):
    """Every promise of the decomposition. Returns it, and the paper's subspace error ε."""
    before = row.copy()
    result = toeplitz_vsv(row, tol)
    assert np.array_equal(row, before) and np.array_equal(result.first_row, row)
    assert result.V.dtype == result.S.dtype == row.dtype
    assert np.array_equal(result.S, result.S.conj().T)
    assert_orthonormal(result.V)

    scale = float(np.abs(row).max()) or 1.0
    T = scipy.linalg.toeplitz(double(row).conj(), double(row)) / scale
    V, S, rank = double(result.V), double(result.S) / scale, result.rank
    values, vectors = np.linalg.eigh(T)
    kept = np.abs(values) > result.tol / scale
    rounding = 200 * eps(row.dtype) * np.abs(values).max()
    assert rank == kept.sum()
    assert np.abs(V @ S @ V.conj().T - T).max() <= rounding
    assert np.abs(S[:rank, rank:]).max(initial=0) <= rounding
    small = double(result.small_eigenvalues) / scale
    np.testing.assert_allclose(S[rank:, rank:], np.diag(small), rtol=0, atol=rounding)
    np.testing.assert_allclose(np.sort(small), values[~kept], rtol=0, atol=rounding)

    null = double(result.null_space)
    assert np.abs(T @ null - null * small).max(initial=0) <= rounding
    assert_within_bounds(result, T, V[:, :rank], null)

    gap = np.abs(values[kept, np.newaxis] - values[~kept]).min(initial=np.abs(values).max() or 1)
    gap = min(gap, np.abs(values[kept]).min(initial=gap))
    error = np.linalg.norm(V[:, rank:].conj().T @ vectors[:, kept])
    assert error <= 10 * rounding / gap

    b = gaussian(np.random.default_rng(0), (len(row), 2), row.dtype)
    expected = (vectors[:, kept] / values[kept]) @ (vectors[:, kept].conj().T @ b)
    x = result.solve(b)
    assert x.dtype == row.dtype
    assert np.linalg.norm(double(x) * scale - expected) <= rounding / gap * np.linalg.norm(expected)
    return result, error


@every_type
@pytest.mark.parametrize("order", [1, 2, 5, 70])
def test_ranks_from_zero_to_full_at_every_scale(dtype, order):
    rng = np.random.default_rng(order)
    for scale in scales(dtype):
        row = gaussian(rng, order, dtype)
        row[0] = row[0].real
        sizes = np.sort(np.abs(np.linalg.eigvalsh(scipy.linalg.toeplitz(double(row)))))
        edges = np.r_[0, sizes, 2 * sizes[-1]]
        for k in {0, 1, min(3, order), order // 2, order - 1, order}:
            tol = scale * (edges[k] + edges[k + 1]) / 2
            assert check_against_eigh(row * dtype(scale), tol)[0].rank == order - k


@double_types
@pytest.mark.parametrize("tol", [None, 1e-10, 0.13])
@pytest.mark.parametrize(
    "start",
    [[0], [0, 1], [0, 0, 0, 1], [1, 1], [1, -1, 1, 2], [1, 1, 1, 1, 1], [1e-17, 1], [-2, 1], [3]],
    ids=str,
)
def test_zero_first_entries_and_singular_leading_blocks(dtype, tol, start):
    for order in (59, 60):
        row = np.pad(np.array(start, dtype), (0, order - len(start)))
        if dtype is np.complex128:
            row *= np.array([1, 1j, -1, -1j])[np.arange(order) % 4]
        check_against_eigh(row, tol)


@every_type
def test_the_default_tolerance_counts_sinusoids(dtype):
    row = np.exp(1j * np.outer(np.arange(40), [0.3, 1.1, 2.0])).sum(axis=1)
    is_complex = np.dtype(dtype).kind == "c"
    result, _ = check_against_eigh((row if is_complex else row.real).astype(dtype), None)
    assert result.rank == (3 if is_complex else 6)


def test_a_tolerance_inside_a_cluster_widens_the_block():
    row = np.pad([1, 0.01], (0, 148))
    values = np.linalg.eigvalsh(scipy.linalg.toeplitz(row))
    assert check_against_eigh(row, values[1:3].mean())[0].rank == 148


def test_a_large_deficiency_goes_to_lapack_at_once(monkeypatch):
    monkeypatch.delattr(inverse, "_iterate")
    result, _ = check_against_eigh(np.pad(paper.example_row(3), (0, 130)), paper.TOLERANCE)
    assert 125 < result.rank < 180


def test_eigenvalues_that_the_shift_would_blur_are_kept_and_inverted():
    row = np.pad([1e-9, 1], (0, 59))
    result, _ = check_against_eigh(row, 1e-12)
    assert result.rank == 61


@pytest.mark.parametrize(("number", "k", "limit"), [(1, 2, 1e-12), (2, 5, 1e-10), (3, 47, 1e-10)])
def test_the_papers_examples_need_no_full_eigendecomposition(monkeypatch, number, k, limit):
    orders = []
    eigh = inverse._eigh_by_magnitude
    monkeypatch.setattr(inverse, "_eigh_by_magnitude", lambda H: orders.append(len(H)) or eigh(H))
    row = paper.example_row(number)
    result, error = check_against_eigh(row, paper.TOLERANCE)
    assert result.rank == len(row) - k and orders == [k]
    assert error <= limit


def test_example_1_has_the_papers_eigenvalues():
    result = toeplitz_vsv(paper.example_row(1), paper.TOLERANCE)
    np.testing.assert_allclose(np.abs(result.small_eigenvalues), [1.19e-4, 3.51e-6], rtol=5e-3)


def test_example_4_restores_as_the_truncated_svd_does():
    row = paper.example_row(3)
    original, blurred = paper.restoration_example()
    T = scipy.linalg.toeplitz(row)
    noise = np.linalg.norm(blurred - T @ original) / np.linalg.norm(T @ original)
    assert noise == pytest.approx(1e-3)
    by_svd = scipy.linalg.pinv(T, atol=1e-3, rtol=0) @ blurred
    by_vsv = toeplitz_vsv(row, 1e-3).solve(blurred)
    assert np.linalg.norm(by_vsv - original) == pytest.approx(np.linalg.norm(by_svd - original))
    assert np.linalg.norm(by_vsv - original) < np.linalg.norm(blurred - original)


def test_solve_is_the_papers_formula_for_any_right_hand_side():
    result = toeplitz_vsv(paper.example_row(2), paper.TOLERANCE)
    signal, middle = result.V[:, : result.rank], result.S[: result.rank, : result.rank]
    b = np.asfortranarray(gaussian(np.random.default_rng(3), (150, 4), complex))
    sizes = np.array([1e-150, 1, 1e150, 0])
    expected = signal @ np.linalg.solve(middle, signal.T @ b)
    assert (np.abs(result.solve(b * sizes) - expected * sizes) <= 1e-8 * sizes).all()
    np.testing.assert_allclose(result.solve(b[:, 0]), expected[:, 0], atol=1e-8)
    assert result.solve(b[:, :0]).shape == (150, 0)


@pytest.mark.parametrize("tol", [-1, np.nan, "1e-3", 1j])
def test_bad_tolerances(tol):
    with pytest.raises(InputError, match="tol must be"):
        toeplitz_vsv([2, 1], tol)


def test_a_right_hand_side_of_another_length():
    with pytest.raises(InputError, match=r"shape \(2,\)"):
        toeplitz_vsv([2, 1]).solve([1, 2, 3])
