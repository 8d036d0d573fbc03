"""The floating-point Jacobi SVD and the source count, against LAPACK and against simulation."""

import numpy as np
import pytest
from scipy.stats import beta

from rotarray import InputError, SVDTracker, count_sources, jacobi_svd
from rotarray.linalg.noise_ratio import noise_ratio


def gaussian(shape, is_complex, seed=0):
    parts = np.random.default_rng(seed).normal(size=(2, *shape))
    return parts[0] + 1j * parts[1] if is_complex else parts[0]


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("shape", [(1, 3), (2, 5), (7, 20), (8, 3)])
def test_the_sweeps_converge_to_the_svd(shape, is_complex):
    X = gaussian(shape, is_complex)
    values, basis = jacobi_svd(X)
    np.testing.assert_allclose(values[: shape[1]], np.linalg.svdvals(X), rtol=1e-12)
    np.testing.assert_allclose(basis * values**2 @ basis.conj().T, X @ X.conj().T, atol=1e-10)


def test_the_tracker_follows_an_exponential_window():
    X = gaussian((5, 300), True) * np.geomspace(1, 0.01, 5)[:, None]
    tracker = SVDTracker(5, 0.98)
    for snapshot in X.T:
        tracker.update(snapshot)
    U, values, _ = np.linalg.svd(X * 0.98 ** np.arange(300)[::-1])
    np.testing.assert_allclose(tracker.values, values, rtol=0.01)
    assert np.abs(np.diagonal(U.conj().T @ tracker.basis)).min() > 0.999


@pytest.mark.parametrize("snapshots", [3, 128, 100_000])
@pytest.mark.parametrize("chance", [0.1, 1e-6])
def test_two_channels_have_the_ratio_of_the_closed_form(snapshots, chance):
    for is_complex, law in (
        (False, beta(1, (snapshots - 1) / 2)),
        (True, beta(1.5, snapshots - 1)),
    ):
        spread = np.sqrt(law.isf(chance))
        ratio = noise_ratio(2, snapshots, is_complex, chance)
        assert ratio == pytest.approx((1 + spread) / (1 - spread), rel=1e-6)


@pytest.mark.parametrize("is_complex", [False, True])
def test_noise_passes_the_ratio_as_often_as_stated(is_complex):
    powers = np.linalg.svdvals(gaussian((8000, 7, 12), is_complex)) ** 2
    ratios = powers[:, 0] / powers[:, 1:].sum(axis=1)
    assert np.mean(ratios > noise_ratio(7, 12, is_complex, 0.05)) == pytest.approx(0.05, abs=0.008)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1, 1, 1, 1, 1, 1], (0, False)),
        ([9, 5, 1, 1, 1, 1], (2, False)),
        ([9, 5, 1, 1, 0, 0], (2, False)),
        ([1, 1, 1, 1, 1, 0], (0, False)),
        ([5, 5, 5, 0, 0, 0], (3, False)),
        ([0, 0, 0, 0, 0, 0], (0, False)),
        ([32, 16, 8, 4, 2, 1], (5, True)),
        ([32, 16, 8, 4, 0, 0], (4, True)),
    ],
)
def test_the_count_knows_dead_channels_and_a_full_array(values, expected):
    assert count_sources(values, 128) == expected


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: count_sources([1], 9), "values"),
        (lambda: count_sources([1, -1], 9), "values"),
        (lambda: count_sources([2, 1], 2), "snapshots"),
        (lambda: count_sources([2, 1], 9, false_alarm=0.5), "false_alarm"),
        (lambda: jacobi_svd([[1.0]], 0), "sweeps"),
        (lambda: SVDTracker(2, 1.5), "forgetting"),
    ],
)
def test_bad_arguments_are_named(call, named):
    with pytest.raises(InputError, match=named):
        call()
