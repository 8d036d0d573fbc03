"""Rank decisions across a narrow gap, and what a result says of them."""

import math
from dataclasses import replace

import numpy as np
import pytest

import rotarray
from model.linalg.matrices import double_types, orthonormal, with_values


def hermitian(A):
    _, values, Vh = np.linalg.svd(A, full_matrices=False)
    return (Vh.conj().T * values * (-1) ** np.arange(len(values))) @ Vh


def unitary_like(A):
    return orthonormal(np.random.default_rng(0), A.shape[1], A.shape[1], A.dtype)


DECOMPOSITIONS = {
    "ulv": rotarray.ulv,
    "urv": rotarray.urv,
    "low-rank ulv": lambda *arguments, **how: rotarray.ulv(*arguments, method="low-rank", **how),
    "rrqr": rotarray.rrqr,
    "low-rank rrqr": lambda *arguments, **how: rotarray.rrqr(*arguments, method="low-rank", **how),
    "vsv": lambda A, *tol, **how: rotarray.vsv(hermitian(A), *tol, **how),
    "ullv": lambda A, *tol, **how: rotarray.ullv(A, unitary_like(A), *tol, **how),
}
every = pytest.mark.parametrize("decompose", DECOMPOSITIONS.values(), ids=DECOMPOSITIONS)


@double_types
@every
def test_a_factor_of_1_2_on_each_side_is_enough(decompose, dtype):
    rng = np.random.default_rng(0)
    for rank in range(0, 17, 2):
        values = np.where(np.arange(16) < rank, 1.2, 1 / 1.2)
        result = decompose(with_values(rng, (30, 16), 3 * values, dtype), 3.0)
        assert result.rank == rank
        assert result.margin == pytest.approx(1.2) and result.is_close


@every
def test_the_margin_is_to_the_nearest_singular_value(decompose):
    A = with_values(np.random.default_rng(1), (9, 4), [90, 40, 2, 1], float)
    result = decompose(A, 10.0)
    assert result.tol == 10 and result.margin == pytest.approx(4) and not result.is_close
    assert decompose(A, 1000.0).margin == pytest.approx(1000 / 90)
    assert decompose(A, rank=1).margin == pytest.approx(1.5)


def test_a_wrong_rank_has_a_margin_below_1():
    right = rotarray.ulv(np.diag([4.0, 2.0, 0.5]), 1.0)
    assert right.refine().margin == pytest.approx(2)
    assert replace(right, rank=1).margin == replace(right, rank=3).margin == pytest.approx(0.5)
    assert replace(right, rank=1).is_close


def test_trackers_and_toeplitz_matrices_have_margins():
    assert rotarray.URVTracker(np.diag([4, 0.1]), 1.0).result().margin == pytest.approx(4)
    assert rotarray.toeplitz_vsv([2, 1], 1.1).margin == pytest.approx(1.1)
    assert rotarray.ulv(np.zeros((2, 2))).margin == math.inf
