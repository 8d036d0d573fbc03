"""Designs and signals for the tests of noise reduction."""

import numpy as np
import soundfile

from rotarray.blocks.denoiser import DenoiserDesign, DenoiserModel
from rotarray.blocks.denoiser.stimuli import corner_signal

COLOURED = {"noise.whitening": [-1.2, 0.5]}
TRACKED = {"noise.level": None, "noise.track": True, "floor": 0.1}
SHORT_FRAMES = {"sample_rate": 125}
"""Four samples each, so that a short run has many."""


def make_denoiser(**changes):
    keys = {"name": "voice", "algorithm": "denoiser", "noise": {"level": 0.02}}
    return DenoiserDesign.from_dict(keys | {"fixed": {"word_bits": 18}}).changed(changes)


def random_denoiser(seed, taps=(2, 3, 4, 5, 8, 13, 32), track=False):
    """Each option drawn on its own; the gain and the whitening go round in turn."""
    random = np.random.default_rng(seed)

    def pick(*values):
        return values[random.integers(len(values))]

    scale, count = pick(1.0, 0.3, 1000.0), pick(*taps)
    design = make_denoiser(
        **{
            "taps": count,
            "gain": ("mv", "mv", "ls")[seed % 3],
            "full_scale": scale,
            "noise.level": scale / 40,
            "noise.whitening": (None, [-0.99], [-1.2, 0.5], [-2.7, 2.43, -0.729])[seed % 4],
            "window.length": pick(4, 16, 64),
            "fixed.input_bits": pick(8, 12, 16, 16, 20),
            "fixed.word_bits": pick(12, 16, 18, 24, 32 if count < 16 else 28),
            "fixed.rotator": pick("multiplier", "multiplier", "cordic"),
            "fixed.rounding": pick("half_up", "half_up", "truncate"),
            "fixed.factor_integer_bits": pick(None, None, 2),
            "hdl.cells": pick(None, 1, 2),
            "floor": pick(None, 0.1, 0.99),
        }
    )
    if not track:
        return design
    level, rate = pick(None, scale / 40), pick(125, 250)
    return design.changed({"noise.track": True, "noise.level": level, "sample_rate": rate})


def assert_equals_model(engine, each):
    """On the corner cases, in uneven blocks and across two changes of the noise level."""
    design = engine.design
    model, signal = DenoiserModel(design), corner_signal(engine.plan, each)
    levels = {2: design.full_scale, 3: design.full_scale / 50}
    for index, block in enumerate(np.split(signal, [1, 2 * each + 1, 2 * each + 3])):
        if index in levels and not design.noise.track:
            model.set_noise_level(levels[index])
            engine.set_noise_level(levels[index])
        expected, found = model.push(block), engine.push(block)
        np.testing.assert_array_equal(found.output, expected.output, strict=True)
        np.testing.assert_array_equal(found.overflow, expected.overflow, strict=True)
    assert expected.output.any()


def snr(clean, estimate):
    return 10 * np.log10(np.sum(clean**2) / np.sum((clean - estimate) ** 2))


def syllables(count, rate=8000):
    """Harmonics of a gliding pitch, sounding for half of every half second."""
    time = np.arange(count) / rate
    phase = 2 * np.pi * 150 * time + 6 * np.sin(2 * np.pi * 3 * time)
    voice = sum(np.sin(harmonic * phase) / harmonic for harmonic in (1, 2, 3, 5, 8))
    return 0.2 * voice * np.maximum(np.sin(4 * np.pi * time), 0)


def white(shape, level=0.02, seed=0):
    return level * np.random.default_rng(seed).standard_normal(shape)


def speech_in(noise, speaker, folder):
    """Clean speech, that speech at 10 dB SNR, and the two seconds of noise that came before."""
    clean = soundfile.read(folder / f"speech_{speaker}_8k.wav")[0]
    source = (
        white(80_000) if noise == "white" else soundfile.read(folder / f"noise_{noise}_8k.wav")[0]
    )
    reference, added = source[:16_000], source[16_000:][: len(clean)]
    gain = np.linalg.norm(clean) / np.linalg.norm(added) / np.sqrt(10)
    return clean, clean + gain * added, gain * reference
