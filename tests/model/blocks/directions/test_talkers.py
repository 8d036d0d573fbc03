"""`[stft]` and the voting in the bit-true model."""

from pathlib import Path

import numpy as np
import pytest

from rotarray import InputError, load_design
from rotarray.blocks.stft.plan import StftPlan
from rotarray.blocks.stft.runner import Framer
from rotarray.blocks.table import block_for
from rotarray.design.bearings import Stft
from rotarray.fixed.formats import Format, join_parts
from rotarray_flow import track
from support.direction_designs import SQUARE, apart

RATE = 16_000
EXAMPLE = load_design(Path(__file__).parents[4] / "examples" / "talker_finder.toml")


def heard(signal, degrees):
    """A plane wave from 30° above the square."""
    towards = np.cos(np.radians(30)) * np.array(
        [np.sin(np.radians(degrees)), np.cos(np.radians(degrees))]
    )
    turns = np.outer(np.fft.rfftfreq(len(signal), 1 / RATE), SQUARE @ towards / 343)
    return np.fft.irfft(np.fft.rfft(signal)[:, None] * np.exp(2j * np.pi * turns), axis=0)


def hiss(seconds, level, seed, channels=()):
    return level * np.random.default_rng(seed).normal(size=(round(seconds * RATE), *channels))


def found(angles):
    return angles[~np.isnan(angles)]


@pytest.mark.parametrize(("bits", "size", "channels"), [(16, 512, 4), (4, 16, 3), (32, 64, 2)])
def test_the_transform_is_numpys_even_at_the_rails(bits, size, channels):
    word = Format(bits, bits - 1)
    plan = StftPlan(Stft(sample_rate=size, size=size, band=[1, size / 2]), channels, word)
    codes = np.random.default_rng(0).choice([word.min_code, word.max_code], (4 * size, channels))
    codes[2 * size :] = np.where(np.arange(2 * size) % 4 < 2, word.max_code, word.min_code)[:, None]
    bins = Framer(plan).run(codes[..., None]).reshape(8, size // 2 - 1, channels, 2)
    padded = np.vstack([np.zeros((size // 2, channels)), codes * word.lsb])
    for frame, own in enumerate(bins):
        tapered = padded[frame * size // 2 :][:size].T * np.hanning(size + 1)[:-1]
        error = join_parts(own) * plan.bin.lsb - np.fft.fft(tapered).T[1 : size // 2] / (size / 2)
        assert np.abs(error).max() < plan.error_bound / 2
    assert np.abs(bins).max() <= plan.bin.max_code


@pytest.mark.parametrize("level", [0.1, 0.001])
def test_talkers_who_take_turns_are_all_found(level):
    turn = np.arange(2 * RATE) // 3000 % 3
    sound = sum(heard(hiss(2, level, k) * (turn == k), x) for k, x in enumerate([-130, 40, 179]))
    result = track(EXAMPLE, sound + hiss(2, level / 30, 9, [4]))
    assert result.angles.shape == (31, 4) and len(result.rank) == 31 * 81
    assert len(found(result.angles[-1])) == 3
    assert apart(found(result.angles[-1])[:, None], [-130, 40, 179]).min(axis=0).max() < 2
    assert found(result.fit[-1]).min() > 0.95


def test_noise_alone_has_no_bearing_and_a_talker_fades():
    sound = hiss(4, 0.003, 0, [4])
    sound[RATE : 3 * RATE // 2] += heard(hiss(0.5, 0.1, 1), 70)
    angles = track(EXAMPLE.changed({"directions.memory": 0.25}), sound).angles
    assert not len(found(angles[:15])) and not len(found(angles[-5:]))
    assert found(angles[22]) == pytest.approx([70], abs=2)


def test_a_longer_window_finds_steady_sources_that_overlap():
    sound = heard(hiss(2, 0.1, 0), -90) + heard(hiss(2, 0.1, 1), -135) + hiss(2, 0.002, 2, [4])
    angles = track(EXAMPLE.changed({"window.length": 32}), sound).angles
    assert found(angles[-1]) == pytest.approx([-135, -90], abs=3)


def test_a_threshold_means_the_same_in_a_bin_as_in_the_recording():
    """Noise of 0.01 on four channels has singular values of about 0.01·(√64 ± √4)."""
    design = EXAMPLE.changed({"sources": None, "threshold": 0.13, "window.length": 64})
    noise = hiss(1.1, 0.01, 0, [4])
    assert set(track(design, noise).rank) == {0}
    assert set(track(design.changed({"threshold": 0.04}), noise).rank) == {4}


@pytest.mark.parametrize(("name", "count"), [("one_talker", 1), ("three_talkers", 3)])
def test_real_talkers(recordings, name, count):
    angles = found(track(EXAMPLE, recordings / f"mics_square4_{name}.wav").angles)
    is_near = apart(angles[:, None], [-90, -135, 180][:count]) <= 10
    assert is_near.mean(axis=0).min() >= 0.05 and is_near.any(axis=1).mean() >= 0.9


def test_the_report_gets_the_tally():
    (plot,) = block_for(EXAMPLE.changed({"stft.size": 64})).plots(None)
    assert len(plot.x) == len(plot.y) == 90 and plot.y.max() > 10


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stft.band": [1000, 9000]}, "above half the sample rate. End it at 8000 Hz"),
        ({"stft.band": [3000, 1000]}, r"Give \[low, high\]"),
        ({"stft.band": [1001, 1010]}, "Widen it, or raise stft.size"),
        ({"stft.size": 500}, "Give 256 or 512"),
        ({"complex": True}, "Set complex = false"),
        ({"bands": 2}, "Remove it"),
        ({"directions": None}, r"Add \[array\] and \[directions\]"),
        ({"array.positions": (1000 * SQUARE).tolist()}, "metres"),
    ],
)
def test_what_cannot_work_names_its_cure(changes, message):
    with pytest.raises(InputError, match=message):
        block_for(EXAMPLE.changed(changes))
