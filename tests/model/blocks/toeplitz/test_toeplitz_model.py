import numba
import numpy as np
import pytest
import scipy.linalg
import scipy.signal

from rotarray.blocks.toeplitz import ToeplitzModel
from rotarray.blocks.toeplitz.accuracy import ROOT_ERROR, error_bounds, float_factors
from rotarray.blocks.toeplitz.stimuli import corner_cases
from rotarray.blocks.tracker.interpreter.assemble import pack_constants
from rotarray.errors import InputError
from rotarray.fixed.multiplier import inverse_root
from rotarray.linalg.toeplitz import paper
from support.toeplitz_designs import toeplitz_design
from support.toeplitz_speech import autocorrelations, levinson_reflection, speech_autocorrelations


def model(*arguments, **keys):
    return ToeplitzModel(toeplitz_design(*arguments, **keys))


def shifted(row, shift):
    return scipy.linalg.toeplitz(row) + shift * np.eye(len(row))


def residual(factors, row, shift=0.0):
    return np.abs(factors.R.T @ np.diag(factors.signs) @ factors.R - shifted(row, shift))


def eliminated(matrix):
    """R and the signs by Gaussian elimination, which knows nothing of Toeplitz matrices."""
    upper = matrix.copy()
    for k in range(len(upper)):
        upper[k + 1 :] -= np.outer(upper[k + 1 :, k] / upper[k, k], upper[k])
    signs = np.sign(np.diag(upper))
    return np.triu(upper) * (signs / np.sqrt(np.abs(np.diag(upper))))[:, None], signs


@pytest.mark.parametrize("order", [2, 3, 12, 33, 256])
@pytest.mark.parametrize("kind", ["definite", "negative", "indefinite"])
def test_it_agrees_with_dense_elimination(order, kind):
    row = 0.6 ** np.arange(order) * np.cos(np.arange(order)) * (-1 if kind == "negative" else 1)
    if kind == "indefinite":
        # One strong lag, and the others weak, so that no leading block is nearly singular.
        row[1:] /= 4
        row[(order + 1) // 2] -= 1.7
    factors = model(order, word_bits=32, integer_bits=6).factor(row, 0.01)
    triangle, signs = eliminated(shifted(row, 0.01))
    assert not factors.flagged
    assert len(set(signs)) == 1 + (kind == "indefinite")
    np.testing.assert_array_equal(factors.signs, signs)
    np.testing.assert_allclose(factors.R, triangle, atol=1e-5)
    assert (factors.signs < 0).sum() == (np.linalg.eigvalsh(shifted(row, 0.01)) < 0).sum()


@pytest.mark.parametrize("bits", [16, 18, 19, 24, 32])
def test_the_bounds_hold_and_are_not_idle_on_indefinite_matrices(bits):
    engine, random, shares = model(7, word_bits=bits, integer_bits=4), np.random.default_rng(0), []
    for row in random.uniform(-1, 1, (60, 7)):
        factors, bounds = engine.factor(row, 0.3), error_bounds(engine.plan, row, 0.3)
        if not factors.flagged and len(bounds.residual) == 7:
            error = np.abs(factors.reflection - levinson_reflection(shifted(row, 0.3)[0]))
            pair = error / bounds.reflection, residual(factors, row, 0.3) / bounds.residual
            shares.append([share.max() for share in pair])
    assert len(shares) >= 3
    assert all(0.05 < worst <= 1 for worst in np.max(shares, axis=0))


def assert_levinson_within_the_bound(rows):
    engine = model(13, word_bits=24)
    factors = engine.factor(rows)
    errors = np.abs(factors.reflection - [levinson_reflection(row) for row in rows])
    bounds = np.array([error_bounds(engine.plan, row, 0.0).reflection for row in rows])
    assert not factors.flagged.any() and (factors.signs == 1).all()
    assert 0.05 < (errors / bounds).max() <= 1
    assert np.median(bounds.max(axis=1)) < 0.01


def test_reflection_coefficients_of_a_synthetic_vowel():
    poles = 0.96 * np.exp(2j * np.pi * np.array([700, 1200, 2600]) / 8000)
    pulses = (np.arange(4000) % 67 == 0) + 0.02 * np.random.default_rng(0).standard_normal(4000)
    vowel = scipy.signal.lfilter([1], np.poly([*poles, *poles.conj()]).real, pulses)
    assert_levinson_within_the_bound(autocorrelations(vowel))


def test_reflection_coefficients_of_real_speech(recordings):
    assert_levinson_within_the_bound(speech_autocorrelations(recordings))


def test_the_papers_example_errs_without_a_shift_and_is_cured_by_one():
    engine, row = model(3, word_bits=16, integer_bits=7), paper.SHIFT_EXAMPLE
    plain, cured = engine.factor(row), engine.factor(row, 0.1)
    assert plain.singular.tolist() == [False, True, True] and not cured.flagged
    assert residual(plain, row).max() > 0.05 and residual(cured, row, 0.1).max() < 0.01
    assert abs(plain.R[2, 2] - 35.8) > 10
    printed = [[1.05, 0.951, -0.573], [0, 0.444, 3.47], [0, 0, 3.36]]
    np.testing.assert_allclose(cured.R, printed, rtol=0.01)
    assert plain.signs.tolist() == cured.signs.tolist() == [1, 1, -1]


@pytest.mark.parametrize(("bits", "integer_bits"), [(16, 2), (24, 2), (32, 5), (32, 22)])
def test_example_2_without_a_shift_raises_a_flag(bits, integer_bits):
    assert (
        model(150, word_bits=bits, integer_bits=integer_bits).factor(paper.example_row(2)).flagged
    )


def test_example_2_with_a_shift_raises_none():
    row = paper.example_row(2)
    factors = model(150, shift=1e-5, word_bits=32, integer_bits=6).factor(row)
    assert not factors.flagged and residual(factors, row, 1e-5).max() < 2e-6
    assert (factors.signs < 0).sum() == (np.linalg.eigvalsh(shifted(row, 1e-5)) < 0).sum()


@pytest.mark.parametrize(
    ("row", "overflow", "singular"),
    [
        ([1, 0.5, 0.25], [0, 0, 0], [0, 0, 0]),
        ([1, 0.5, 2.5], [1, 1, 1], [0, 0, 0]),  # The input does not fit.
        ([1, 0.95, -0.6], [0, 1, 1], [0, 0, 0]),  # R grows to 4.8.
        ([0.25, 0.6, 0], [0, 1, 1], [0, 0, 0]),  # ρ = 2.4.
        ([1, 0.5, 1], [0, 0, 0], [0, 0, 1]),
        ([15 * 2.0**-22, 0, 0], [0, 0, 0], [1, 1, 1]),
        ([17 * 2.0**-22, 0, 0], [0, 0, 0], [0, 0, 0]),
    ],
)
def test_a_flag_rises_at_its_row_and_stays(row, overflow, singular):
    factors = model(3).factor(row)
    assert (factors.overflow.tolist(), factors.singular.tolist()) == (overflow, singular)


def test_full_scale_only_changes_the_units():
    row = np.array([0.9, -0.3, 0.7, 0.1])
    small, large = model(4, shift=0.25), model(4, shift=256.0, full_scale=1024.0)
    np.testing.assert_array_equal(large.factor(1024 * row).R, 32 * small.factor(row).R)


def test_matrices_are_independent_of_their_neighbours():
    engine = model(5, word_bits=12)
    cases = corner_cases(engine.plan, 100) * engine.plan.word.lsb
    rows, shifts = cases[:, :-1], cases[:, -1]
    together = engine.factor(rows, shifts)
    for index in range(30):
        for name, alone in engine.factor(rows[index], shifts[index]).arrays().items():
            np.testing.assert_array_equal(together.arrays()[name][index], alone, strict=True)
    assert engine.factor(rows[:0]).R.shape == (0, 5, 5)


def test_the_bits_of_format_1_never_change():
    codes = model(3, word_bits=16, integer_bits=4).runner.run(np.array([[4096, 4092, -2466, 410]]))
    assert {name: words[0].tolist() for name, words in codes.items()} == {
        "R": [4296, 3901, -2351, 1799, 14410, 13954],
        "negative": [0, 0, 1],
        "reflection": [930, -8007],
        "overflow": [0, 0, 0],
        "singular": [0, 0, 0],
    }


def test_the_float_factors_flag_only_a_zero_pivot():
    factors = float_factors(np.array([[1.0, 1, 0], [0, 1, 0], [1, 0.999, -0.602]]), np.zeros(3))
    assert factors.singular.tolist() == [[0, 1, 1], [1, 1, 1], [0, 0, 0]]
    np.testing.assert_allclose(factors.R[2], eliminated(shifted(paper.SHIFT_EXAMPLE, 0))[0])


@numba.njit
def inverse_roots(mantissas, table):
    return np.array([inverse_root(mantissa, table[0]) for mantissa in mantissas])


@pytest.mark.parametrize("bits", range(8, 33))
def test_the_reciprocal_root_is_as_accurate_as_the_bounds_assume(bits):
    plan = model(word_bits=bits).plan
    unit, one = plan.rotator, 1 << plan.rotator.mantissa_bits
    mantissas = np.arange(one // 4, one, one >> 20 | 1)
    inverses = inverse_roots(mantissas, pack_constants({}, unit)) / 2**unit.inverse_fraction
    # A mantissa is truncated, so it stands for any value up to the next.
    errors = [inverses * np.sqrt(ends / one) - 1 for ends in (mantissas, mantissas + 1)]
    assert np.abs(errors).max() <= ROOT_ERROR * plan.coefficient.lsb


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 0],), "order of 3 entries"),
        (([1, 0, 1j],), "complex"),
        (([1, 0, np.nan],), "NaN"),
        (([1, 0, 0], [0, 0]), "shift has shape"),
        (([1, 0, 0], np.inf), "shift"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        model(3).factor(*arguments)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"order": 1}, "from 2 to 256"),
        ({"order": 257}, "from 2 to 256"),
        ({"cells": 13}, "Give 1 to 12"),
        ({"shift": -1.5}, "beyond full_scale"),
        ({"word_bits": 8, "integer_bits": 5}, "no room"),
        ({"word_bits": 8, "reflection_integer_bits": 9}, "Give 2 to 8"),
        ({"word_bit": 8}, "Did you mean word_bits"),
    ],
)
def test_bad_designs_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        toeplitz_design(**keys)
