"""The default method, its floor, and a noise that changes."""

import numpy as np
import pytest
import scipy.signal

from rotarray import InputError, denoise, filter_bank
from rotarray.noise_reduction.following import HOP, followed_noise
from rotarray.noise_reduction.spectra import inverse_transform, transform
from support.denoiser_cases import snr, speech_in, syllables, white

COUNT = 24_000
CLEAN = syllables(COUNT)
RISE = np.where(np.arange(COUNT) < COUNT // 2, 1, 10**0.5)


def decibels(ratio):
    return 20 * np.log10(ratio)


@pytest.mark.parametrize("count", [1000, 1024, 1025])
def test_spectra_give_the_signal_back(count):
    signal, window = white(count), np.hanning(130)[1:-1]
    np.testing.assert_allclose(inverse_transform(transform(signal, window), window, count), signal)


@pytest.mark.parametrize("levels", [RISE, RISE[::-1]], ids=["rise", "fall"])
def test_the_level_follows_a_step_and_not_the_speech(levels):
    track = followed_noise(CLEAN + levels * white(COUNT))
    samples = [each for each in range(0, COUNT, HOP) if abs(each - COUNT // 2) > 4 * HOP]
    found = np.array([track.at(sample, 2).level for sample in samples])
    assert np.abs(decibels(found / (0.02 * levels[samples]))).max() < 1.5


def test_the_spectrum_is_the_noise_s():
    noise = scipy.signal.lfilter([1], [1, -0.7], white(COUNT))
    found = followed_noise(CLEAN + noise).held().at(0, 4).covariance[0]
    np.testing.assert_allclose(found, 0.02**2 / (1 - 0.7**2) * 0.7 ** np.arange(4), rtol=0.25)


@pytest.mark.parametrize("method", ["auto", "prewhiten"])
@pytest.mark.parametrize(
    "noise", [None, 0.02, white(4000, seed=1)], ids=["none", "level", "sample"]
)
def test_following_a_step_pays(method, noise):
    noisy = CLEAN + RISE * white(COUNT)
    options = {"noise": noise, "method": method} | ({} if method == "auto" else {"order": 12})
    followed, held = (snr(CLEAN, denoise(noisy, track=flag, **options)) for flag in (True, False))
    assert followed > max(held + 1, snr(CLEAN, noisy) + 6)


@pytest.mark.parametrize("method", ["auto", "svd"])
def test_the_floor_is_a_share_of_the_input(method):
    noisy = CLEAN[:4000] + white(4000)
    bare, floored = (denoise(noisy, method=method, floor=floor) for floor in (0, 0.25))
    np.testing.assert_allclose(floored, 0.75 * bare + 0.25 * noisy, atol=1e-12)


def test_the_survey_s_methods_have_no_floor_and_hold_the_noise():
    noisy = CLEAN[:4000] + white(4000)
    plain = denoise(noisy, method="prewhiten")
    np.testing.assert_array_equal(plain, denoise(noisy, method="prewhiten", floor=0, track=False))
    np.testing.assert_array_equal(plain, denoise(noisy, order=40))


def test_a_steady_tone_survives_if_the_noise_is_given():
    tone = 0.02 * np.sin(0.7 * np.arange(8000))
    kept = denoise(tone + white(8000), noise=white(4000, seed=1))
    assert kept @ tone > 0.7 * tone @ tone


def test_faint_rumble_stays_unless_asked_and_loud_rumble_goes():
    rumble = scipy.signal.sosfilt(scipy.signal.butter(6, 60, fs=8000, output="sos"), white(COUNT))
    rumble *= CLEAN.std() / rumble.std()
    faint, loud = CLEAN + rumble / 14, CLEAN + rumble / 2
    assert snr(faint, denoise(faint)) > 35
    assert snr(CLEAN, denoise(faint, floor=0)) > snr(CLEAN, faint) + 5
    assert snr(CLEAN, denoise(loud)) > snr(CLEAN, loud) + 8


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"floor": 1.0}, "--floor"),
        ({"floor": float("nan")}, "--floor"),
        ({"floor": "0.1"}, "--floor"),
        ({"track": "no"}, "True or False"),
        ({"track": True, "window": "sliding"}, "Leave out --track"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        denoise(CLEAN, **options)


def test_one_block_s_filters_take_no_floor():
    with pytest.raises(InputError, match="no part"):
        filter_bank(CLEAN[:400], 0.02, floor=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("speaker", ["male", "female"])
@pytest.mark.parametrize(("noise", "least"), [("white", 15), ("cafe", 11.7), ("wind", 12.5)])
def test_speech_with_no_reference(recordings, speaker, noise, least):
    clean, noisy, _ = speech_in(noise, speaker, recordings)
    assert snr(clean, denoise(noisy, 8000)) > least
