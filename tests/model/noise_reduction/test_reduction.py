"""Whole signals: rates, channels, windows, edges and awkward input."""

import tracemalloc

import numpy as np
import pytest
import scipy.signal

from rotarray import DenoiseOptions, RotarrayWarning, denoise
from rotarray.noise_reduction import segments
from rotarray.noise_reduction.noise import quietest_frames
from rotarray.noise_reduction.reduction import Reduction
from rotarray.recordings import as_recording
from support.denoiser_cases import snr, speech_in, syllables, white

METHODS = ("auto", "svd", "ulv", "urv", "vsv", "prewhiten", "gsvd", "ullv", "ulliv")
CLEAN = syllables(8000)
NOISY = CLEAN + white(8000)
REFERENCE = white(4000, seed=1)
SPEAKERS = ("male", "female")


@pytest.mark.parametrize("noise", [None, 0.02, REFERENCE], ids=["blind", "level", "sample"])
def test_each_way_of_knowing_the_noise(noise):
    assert snr(CLEAN, denoise(NOISY, noise=noise)) > snr(CLEAN, NOISY) + 7


@pytest.mark.parametrize("window", ["sliding", "exponential"])
@pytest.mark.parametrize("method", ["ulv", "urv", "ullv"])
def test_updating_is_as_good_as_blocks(method, window):
    part, options = slice(1000, 3000), {"noise": REFERENCE, "method": method, "order": 16}
    blocks = snr(CLEAN[part], denoise(NOISY[part], **options))
    assert snr(CLEAN[part], denoise(NOISY[part], window=window, **options)) > blocks - 0.7
    assert blocks > snr(CLEAN[part], NOISY[part]) + 5


def test_single_rows_are_a_little_worse_than_averaging():
    rows, average = (
        snr(CLEAN, denoise(NOISY, noise=0.02, method="svd", extraction=e))
        for e in ("row", "average")
    )
    assert average - 1.5 < rows < average


@pytest.mark.parametrize("options", [{}, {"extraction": "row"}, {"bands": 3}, {"hop": 281}])
def test_keeping_every_direction_changes_nothing(options, monkeypatch):
    monkeypatch.setattr(segments, "SEGMENT", 2100)
    kept = denoise(NOISY[:7001], noise=0.02, gain="ls", rank=40, **options)
    np.testing.assert_allclose(kept, NOISY[:7001], atol=1e-12)


def test_channels_are_apart_at_any_rate():
    clean = syllables(22_050, 44_100)
    noisy = np.column_stack([clean + white(len(clean)), white(len(clean), 0.1, seed=2)])
    result = denoise(noisy, 44_100)
    assert snr(clean, result[:, 0]) > snr(clean, noisy[:, 0]) + 10
    assert result[:, 1].std() < 0.02
    np.testing.assert_allclose(result[:, 0], denoise(noisy[:, 0], 44_100), atol=1e-12)


def test_the_quietest_frames_give_the_noise_s_covariance():
    noise = scipy.signal.lfilter([1], [1, -0.7], white(32_000))
    found = quietest_frames(syllables(32_000) + noise, 4).covariance[0]
    np.testing.assert_allclose(found, 0.02**2 / (1 - 0.7**2) * 0.7 ** np.arange(4), rtol=0.45)


def test_tones_get_long_filters_unless_the_user_chooses():
    tones = np.sin(0.3 * np.arange(2000)) + np.sin(np.arange(2000))

    def order(noise, **options):
        return Reduction(as_recording(NOISY), noise, DenoiseOptions(**options)).options.columns

    assert order(tones) == 160
    assert order(tones, order=40) == order(tones[:500]) == order(REFERENCE) == 40


@pytest.mark.parametrize("method", METHODS)
def test_silence_and_short_signals(method):
    for count in (0, 1, 2, 3, 50, 319, 321):
        assert not denoise(np.zeros(count), noise=REFERENCE, method=method).any()
        loud = 0.5 + white(count)
        result = denoise(loud, noise=REFERENCE, method=method)
        np.testing.assert_allclose(result, loud, atol=0.1, strict=True)


def test_with_no_noise_to_find_the_signal_is_left():
    assert not denoise(np.zeros(4000)).any()
    np.testing.assert_allclose(denoise(syllables(24_000)), syllables(24_000), atol=1e-6)
    with pytest.warns(RotarrayWarning, match="too short"):
        np.testing.assert_array_equal(denoise(NOISY[:100]), NOISY[:100])


def test_padding_and_a_muted_gap_do_not_hide_the_noise():
    def edited(signal):
        return np.pad(np.insert(signal, 3000, np.zeros(4000)), 4000)

    assert snr(edited(CLEAN), denoise(edited(NOISY))) > snr(CLEAN, NOISY) + 5


def test_clipped_audio_is_not_harmed():
    clipped = np.clip(8 * NOISY, -1, 1)
    result, wanted = denoise(clipped), np.clip(8 * CLEAN, -1, 1)
    assert snr(wanted, result) > snr(wanted, clipped) + 3
    assert np.abs(result).max() < 1.5


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_the_level_does_not_matter(scale):
    np.testing.assert_allclose(denoise(NOISY * scale) / scale, denoise(NOISY), atol=1e-9)


def test_block_and_segment_edges_do_not_click(monkeypatch):
    monkeypatch.setattr(segments, "SEGMENT", 4000)
    tone = 0.5 * np.sin(0.05 * np.arange(16_000))
    error = denoise(tone + white(16_000), noise=0.02, safety=2, method="svd") - tone
    assert np.abs(np.diff(error))[40:-40].max() < 0.02 / 10, "a tenth of the noise's RMS value"


def test_memory_does_not_grow_with_the_length(monkeypatch):
    monkeypatch.setattr(segments, "SEGMENT", 4096)

    def peak(count):
        reduction = Reduction(as_recording(white(count)), 0.02, DenoiseOptions(order=8, block=1024))
        tracemalloc.start()
        assert sum(map(len, reduction.blocks())) == count
        highest = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return highest

    assert peak(120_000) < 1.5 * peak(12_000)


@pytest.mark.slow
@pytest.mark.parametrize("speaker", SPEAKERS)
def test_speech_in_white_noise(recordings, speaker):
    clean, noisy, reference = speech_in("white", speaker, recordings)
    svd, ulv, urv = (
        snr(clean, denoise(noisy, noise=reference, method=method, gain="mv"))
        for method in ("svd", "ulv", "urv")
    )
    assert svd >= 15.3
    assert min(ulv, urv) >= svd - 0.3
    assert snr(clean, denoise(noisy, method="svd", gain="mv")) >= svd - 1
    assert snr(clean, denoise(clean)) > 25


@pytest.mark.slow
@pytest.mark.parametrize("speaker", SPEAKERS)
@pytest.mark.parametrize(("noise", "least"), [("cafe", 11.7), ("wind", 10.6)])
def test_speech_in_coloured_noise(recordings, speaker, noise, least):
    clean, noisy, reference = speech_in(noise, speaker, recordings)
    gsvd, ullv, auto = (
        snr(clean, denoise(noisy, noise=reference, method=method))
        for method in ("gsvd", "ullv", "auto")
    )
    assert min(gsvd, auto) >= least
    assert ullv >= gsvd - 0.7


@pytest.mark.slow
@pytest.mark.parametrize("method", ["gsvd", "ulliv"])
def test_speech_under_two_tones(recordings, method):
    clean = speech_in("white", "male", recordings)[0][:16_000]
    phases = 2 * np.pi * np.arange(20_000) / 8000
    tones = clean.std() * (np.sin(1500 * phases + 1) + np.sin(2500 * phases + 1))
    result = denoise(clean + tones[4000:], noise=tones[:4000], method=method)
    assert snr(clean, result) >= 20
