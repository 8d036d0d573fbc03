"""The streaming denoiser's floor, and its following of the noise."""

import hashlib

import numpy as np
import pytest
import scipy.signal

from rotarray import InputError
from rotarray.blocks.denoiser import DenoiserModel, DenoiserPlan, FloatDenoiser
from rotarray.blocks.denoiser.follower import Follower, logarithm
from support.denoiser_cases import (
    SHORT_FRAMES,
    TRACKED,
    make_denoiser,
    snr,
    speech_in,
    syllables,
    white,
)

DESIGN = make_denoiser(**TRACKED)
CLEAN = syllables(20_000)
LATE = slice(14_000, None)
RUMBLE = scipy.signal.lfilter([1], [1, -1.6, 0.7], white(20_000, 0.004))
STEP = np.where(np.arange(20_000) < 8000, 1, 10**0.5)


def denoised(signal, design=DESIGN, engine=DenoiserModel):
    return engine(design).push(np.pad(signal, (0, design.taps - 1))).output[design.taps - 1 :]


@pytest.mark.parametrize(
    "noise",
    [RUMBLE, STEP * white(20_000, 0.01), white(20_000, 0.06) / STEP],
    ids=["coloured", "rise", "fall"],
)
def test_it_finds_the_noise(noise):
    clean, noisy = CLEAN[LATE], CLEAN + noise
    assert snr(clean, denoised(noisy)[LATE]) > snr(clean, noisy[LATE]) + 2.5
    pause = slice(18_400, 19_600)
    assert denoised(noisy)[pause].std() < 0.3 * noise[pause].std()


def test_floats_agree():
    noisy = (CLEAN + RUMBLE)[:4000]
    assert (denoised(noisy) - denoised(noisy, engine=FloatDenoiser)).std() < 0.15 * RUMBLE.std()


def test_a_clean_signal_passes_even_at_full_scale_and_silence_stays():
    loud = np.pad(CLEAN[:4000] / np.abs(CLEAN).max() * 0.95, (600, 0))
    result = DenoiserModel(DESIGN).push(loud)
    assert snr(loud[:-7], result.output[7:]) > 40 and not result.overflow.any()
    assert not result.output[:600].any()
    assert not denoised(np.pad(white(1000), (0, 300)))[1008:].any()


def test_the_floor_is_a_share_of_the_input():
    noisy = np.round((CLEAN[:1500] + white(1500)) * 32768) / 32768
    bare, floored = (denoised(noisy, make_denoiser(floor=floor)) for floor in (0, 0.25))
    np.testing.assert_allclose(floored, 0.75 * bare + 0.25 * noisy, atol=2.0**-16)


def test_blocks_do_not_matter_and_the_bits_never_change():
    design = make_denoiser(**TRACKED | SHORT_FRAMES)
    steps = np.arange(1500)
    codes = (steps**3 % 1021 - 510) * (1 + steps // 200 % 3 * 7) + steps * 37 % 800 * (steps // 700)
    model = DenoiserModel(design)
    pieces = [model.push(part / 32768).output for part in np.split(codes, [1, 3, 702])]
    whole = DenoiserModel(design).push(codes / 32768).output
    np.testing.assert_array_equal(np.concatenate(pieces), whole)
    assert hashlib.sha256((whole * 32768).astype("<i4")).hexdigest()[:16] == "b79bba5ae2ae618a"


def test_the_logarithm_is_within_0_7_db():
    values = np.unique(np.geomspace(1, 2**38, 2000).astype(np.int64))
    errors = np.log2(values) - np.array([logarithm(int(value)) for value in values]) / 64
    assert errors.min() > -1e-9 and errors.max() < 0.7 / 6.02


def test_the_threshold_is_that_of_the_level_and_a_new_colour_is_learnt():
    plan = DenoiserPlan(DESIGN)
    follower, levels = Follower(plan.bands), np.full(8, 0.01)
    for frame in range(200):
        levels[2] = 0.01 if frame < 60 else 0.1
        follower.take(np.round(white((256, 8), levels, seed=frame) * 32768).astype(np.int64))
    expected = plan.tracker.threshold_code(DESIGN.threshold_for(0.01))
    assert follower.threshold == pytest.approx(expected, rel=0.12)
    np.testing.assert_allclose(follower.depths * 0.7526, 20 * np.log10(levels / 0.01), atol=1.6)


def test_a_level_is_either_given_or_found():
    with pytest.raises(InputError, match="track = true"):
        make_denoiser(**{"noise.level": None})
    with pytest.raises(InputError, match="finds its own"):
        DenoiserModel(DESIGN).set_noise_level(0.1)
    with pytest.raises(InputError, match="floor"):
        make_denoiser(floor=1.0)


@pytest.mark.slow
@pytest.mark.parametrize("speaker", ["male", "female"])
def test_speech(recordings, speaker):
    clean, noisy, _ = speech_in("white", speaker, recordings)
    assert snr(clean, denoised(noisy)) > 12.5
    assert snr(clean, denoised(clean)) > 25
