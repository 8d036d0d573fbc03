"""The streaming denoiser's design, and its two models."""

import hashlib

import numpy as np
import pytest
import scipy.signal
import soundfile

from rotarray import InputError, RotarrayWarning
from rotarray.blocks.denoiser import DenoiserModel, FloatDenoiser, load_denoiser
from rotarray.blocks.denoiser.stimuli import corner_signal
from support.denoiser_cases import COLOURED, make_denoiser, snr, speech_in, syllables, white

CLEAN = syllables(4000)
NOISY = CLEAN + white(4000)
ENGINES = [DenoiserModel, FloatDenoiser]


def aligned(engine, signal):
    delay = engine.plan.delay
    return engine.push(np.pad(signal, (0, delay))).output[delay:]


def by_an_svd_at_every_sample(signal, design):
    taps, length = design.taps, design.window.length
    padded, noise_power = np.pad(signal, taps - 1), length * design.noise.level**2
    gram, total = np.zeros((taps, taps)), np.zeros(len(padded))
    for t, row in enumerate(np.lib.stride_tricks.sliding_window_view(padded, taps)):
        gram = (1 - 1 / length) * gram + np.outer(row, row)
        powers, V = np.linalg.eigh(gram)
        gains = 1 - noise_power / np.maximum(powers, noise_power) if design.gain == "mv" else 1
        total[t : t + taps] += V @ (gains * (powers > 2 * noise_power) * (row @ V))
    return total[taps - 1 : 1 - taps] / taps


@pytest.mark.parametrize(("gain", "share"), [("ls", 0.15), ("mv", 0.1)])
@pytest.mark.parametrize("engine", ENGINES)
def test_it_follows_an_svd_at_every_sample(engine, gain, share):
    design = make_denoiser(gain=gain, taps=10, **{"window.length": 64})
    output = aligned(engine(design), NOISY)
    assert (output - by_an_svd_at_every_sample(NOISY, design)).std() < share * design.noise.level
    assert snr(CLEAN, output) > snr(CLEAN, NOISY) + 5


@pytest.mark.parametrize("engine", ENGINES)
def test_whitening_surrounds_the_white_denoiser(engine):
    taps = [1, *COLOURED["noise.whitening"]]
    noisy = CLEAN + scipy.signal.lfilter([1], taps, white(4000))
    inner = FloatDenoiser(make_denoiser()).push(scipy.signal.lfilter(taps, [1], noisy)).output
    output = engine(make_denoiser(**COLOURED)).push(noisy).output
    assert snr(scipy.signal.lfilter([1], taps, inner), output) > 35


@pytest.mark.parametrize("engine", ENGINES)
def test_blocks_do_not_matter(engine):
    design = make_denoiser(**COLOURED)
    pieces = engine(design)
    outputs = [pieces.push(block).output for block in np.split(NOISY, [0, 1, 3, 700])]
    np.testing.assert_allclose(
        np.concatenate(outputs), engine(design).push(NOISY).output, atol=1e-14
    )


@pytest.mark.parametrize(
    ("changes", "digest"),
    [({}, "17e58d57e50deddc"), (COLOURED | {"gain": "ls"}, "86b730d8b2698bc5")],
)
def test_the_bits_never_change(changes, digest):
    """Users keep golden vectors."""
    codes = np.arange(3000) ** 3 % 1021 + np.arange(3000) * 37 % 800 * 16 - 7000
    output = (
        DenoiserModel(make_denoiser(**changes | {"taps": 10, "window.length": 64}))
        .push(codes / 32768)
        .output
    )
    assert hashlib.sha256((output * 32768).astype("<i4")).hexdigest()[:16] == digest


def test_overload_is_flagged_and_silence_follows_it():
    model = DenoiserModel(make_denoiser(**COLOURED))
    assert not model.push(NOISY[:500]).overflow.any()
    assert model.push(corner_signal(model.plan, 100)).overflow.any()
    after = model.push(np.zeros(200))
    assert not after.output[100:].any() and not after.overflow.any()


def test_a_new_noise_level_is_that_of_another_design():
    model = DenoiserModel(make_denoiser())
    model.set_noise_level(0.05)
    other = DenoiserModel(make_denoiser(**{"noise.level": 0.05}))
    np.testing.assert_array_equal(model.push(NOISY).output, other.push(NOISY).output)
    with pytest.warns(RotarrayWarning, match="word_bits"):
        model.set_noise_level(1e-5)
    with pytest.raises(InputError, match="above 0"):
        model.set_noise_level(float("nan"))


def test_a_design_measures_its_noise_recording(tmp_path):
    noise = scipy.signal.lfilter([1], [1, -1.2, 0.5], white(40_000))
    soundfile.write(tmp_path / "fan.wav", noise, 8000)
    text = 'name = "v"\nalgorithm = "denoiser"\n[noise]\nrecording = "fan.wav"\norder = 2'
    (tmp_path / "design.toml").write_text(text)
    found = load_denoiser(tmp_path / "design.toml").noise
    assert found.whitening == pytest.approx([-1.2, 0.5], abs=0.02)
    assert found.level == pytest.approx(0.02, rel=0.03)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"taps": 33}, "taps"),
        ({"gain": "tdc"}, "gain"),
        ({"noise.level": 2.0}, "above full_scale"),
        ({"noise.whitening": [-1.0]}, "no stable inverse"),
        ({"noise.whitening": [-0.99999]}, "rings too long"),
        ({"window.kind": "sliding"}, "exponential"),
        ({"fixed.input_bits": 32}, "at most 24"),
        ({"fixed.input_bits": 24, "fixed.word_bits": 32}, "63 bits"),
        ({"name": "n" * 37}, "36 characters"),
    ],
)
def test_bad_designs_are_explained(changes, message):
    with pytest.raises(InputError, match=message):
        DenoiserModel(make_denoiser(**changes))


@pytest.mark.slow
@pytest.mark.parametrize("speaker", ["male", "female"])
def test_speech_at_18_bits(recordings, speaker):
    clean, noisy, reference = speech_in("white", speaker, recordings)
    design = make_denoiser(**{"noise.level": float(reference.std())})
    fixed, exact = (snr(clean, aligned(engine(design), noisy)) for engine in ENGINES)
    assert fixed >= 14.3
    assert abs(fixed - exact) <= 0.3
