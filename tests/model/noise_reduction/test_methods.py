"""One block through each method, against the survey's formulas written out with LAPACK."""

import numpy as np
import pytest
import scipy.linalg
import scipy.signal

import rotarray
from rotarray import InputError, canonical_filters, filter_bank, lpc_spectrum_db, through_filters
from support.denoiser_cases import snr, white

ORDER, LENGTH, LEVEL = 20, 240, 0.5
STEPS = np.arange(1, LENGTH + 1)
FREQUENCIES, AMPLITUDES = np.array([0.4, 0.9, 1.7, 2.6]), np.array([1, 2, 4, 3])
SINES = AMPLITUDES @ np.sin(np.outer(FREQUENCIES, STEPS))
NOISY = SINES + white(LENGTH, LEVEL)
COLOURED = scipy.signal.lfilter([1], [1, -0.8], white(4000, LEVEL / 2, seed=1))
TONES = 3 * np.sin(1.3 * np.arange(4000)) + 3 * np.sin(2.1 * np.arange(4000) + 1)
METHODS = {
    **dict.fromkeys(("svd", "ulv", "urv", "vsv"), LEVEL),
    **dict.fromkeys(("prewhiten", "gsvd", "ullv"), COLOURED),
    "ulliv": TONES,
}
GAINS = {
    "ls": lambda power: np.ones_like(power),
    "mls": lambda power: np.sqrt(1 - 1 / power),
    "mv": lambda power: 1 - 1 / power,
    "tdc": lambda power: (1 - 1 / power) / (1 - (1 - 2) / power),
}


def hankel(signal):
    return scipy.linalg.hankel(signal[: 1 - ORDER], signal[-ORDER:])


def averaged(matrix):
    return np.array([matrix[::-1].diagonal(k).mean() for k in range(1 - len(matrix), ORDER)])


def by_the_svd(block, root, gain, rank):
    H = hankel(block)
    U, values, Vt = np.linalg.svd(H @ np.linalg.inv(root), full_matrices=False)
    kept = values[:rank] * GAINS[gain](values[:rank] ** 2 / len(H))
    return averaged((U[:, :rank] * kept) @ Vt[:rank] @ root)


def one_block(block, noise, **options):
    return rotarray.denoise(block, noise=noise, order=ORDER, block=len(block), **options)


@pytest.mark.parametrize("gain", GAINS)
def test_the_svd_gives_table_1(gain):
    expected = by_the_svd(NOISY, LEVEL * np.eye(ORDER), gain, rank=8)
    np.testing.assert_allclose(
        one_block(NOISY, LEVEL, method="svd", gain=gain), expected, atol=1e-10
    )


@pytest.mark.parametrize("gain", ["ls", "mv", "tdc"])
@pytest.mark.parametrize("method", ["ulv", "urv", "vsv"])
def test_triangular_methods_approach_the_svd_across_a_gap(method, gain):
    expected = by_the_svd(NOISY, LEVEL * np.eye(ORDER), gain, rank=8)
    assert snr(expected, one_block(NOISY, LEVEL, method=method, gain=gain)) > 50


@pytest.mark.parametrize(("method", "closeness"), [("prewhiten", 180), ("gsvd", 180), ("ullv", 40)])
def test_coloured_methods_equal_whitening_by_qr(method, closeness):
    E, block = hankel(COLOURED), SINES + COLOURED[-LENGTH:]
    expected = by_the_svd(block, np.linalg.qr(E, "r") / np.sqrt(len(E)), "mv", rank=8)
    assert snr(expected, one_block(block, COLOURED, method=method, gain="mv", rank=8)) > closeness


def test_vsv_takes_a_square_hankel_matrix_as_it_is():
    block = SINES[: 2 * ORDER - 1] + white(2 * ORDER - 1, 0.01)
    expected = by_the_svd(block, 0.01 * np.eye(ORDER), "mv", rank=8)
    assert snr(expected, one_block(block, 0.01, method="vsv", gain="mv", rank=8)) > 80


@pytest.mark.parametrize("method", ["gsvd", "ulliv"])
def test_rank_deficient_methods_remove_tones_and_keep_sines(method):
    block = SINES + TONES[100 : 100 + LENGTH] + white(LENGTH, 0.01)
    assert snr(SINES, block) < 3
    assert snr(SINES, one_block(block, TONES, method=method)) > 20


@pytest.mark.parametrize("method", METHODS)
def test_filter_pairs_give_the_matrix_form(method):
    bank = filter_bank(NOISY, METHODS[method], method=method, order=ORDER)
    shares = through_filters(NOISY, bank)
    assert shares.shape[1] >= 8
    expected = one_block(NOISY, METHODS[method], method=method)
    np.testing.assert_allclose(shares.sum(axis=1), expected, atol=1e-11)
    inner = slice(ORDER - 1, 1 - ORDER)
    combined = np.convolve(NOISY, bank.combined() @ bank.gains, "same")
    np.testing.assert_allclose(combined[inner], expected[inner], atol=1e-11)


@pytest.mark.parametrize("method", ["svd", "ulv"])
def test_four_sines_come_in_by_falling_strength(method):
    noisy = SINES + white(LENGTH, SINES.std())
    waves = np.exp(1j * np.outer(FREQUENCIES, STEPS))
    for count in (1, 2, 3):
        estimate = one_block(noisy, SINES.std(), method=method, gain="ls", rank=2 * count)
        kept = np.abs(waves @ estimate) * 2 / LENGTH / AMPLITUDES
        assert (kept > 0.5).tolist() == (4 - count < AMPLITUDES).tolist()


def test_the_lpc_spectrum_is_an_autoregression_s():
    response = scipy.signal.freqz([1], [1, -1.2, 0.7], 513, include_nyquist=True)[1]
    signal = scipy.signal.lfilter([1], [1, -1.2, 0.7], white(50_000, 1))
    np.testing.assert_allclose(lpc_spectrum_db(signal, 2), 20 * np.log10(abs(response)), atol=0.3)


@pytest.mark.parametrize("pair", [("svd", "ulv"), ("gsvd", "ullv")])
def test_canonical_angles_are_scipy_s(pair):
    banks = [filter_bank(NOISY, METHODS[name], method=name, order=ORDER, rank=5) for name in pair]
    spans = [bank.analysis if "svd" in pair else bank.combined() for bank in banks]
    found = canonical_filters(*banks)
    np.testing.assert_allclose(found.angles, scipy.linalg.subspace_angles(*spans)[::-1], atol=1e-7)
    assert found.angles[0] < 0.05
    assert snr(found.first[:, 0], found.second[:, 0]) > 20


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "qr"}, "Choose from auto"),
        ({"method": "ulv", "gain": "mls"}, "singular values only"),
        ({"method": "svd", "window": "sliding"}, "cannot be updated"),
        ({"order": 0}, "--order is 0"),
        ({"order": 30, "block": 40}, "from 59"),
        ({"rank": 41}, "0 to 40"),
        ({"safety": float("nan")}, "--safety"),
        ({"noise": -1.0}, "0 or more"),
        ({"noise": np.ones(10)}, "too few"),
        ({"noise": np.ones((500, 2))}, "2 channels"),
        ({"noise": np.ones(500) * 1j}, "complex"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        rotarray.denoise(NOISY, **options)


def test_the_gsvd_bears_many_equal_angles():
    steps = np.arange(2000)
    tones = np.sin(3 * np.pi / 8 * steps) + np.sin(5 * np.pi / 8 * steps)
    noisy = tones + white(2000, 0.1)
    assert snr(tones, tones + rotarray.denoise(noisy, noise=tones, method="gsvd")) > 19
