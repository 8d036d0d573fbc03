"""Each kind of flaw, over seeded angles, channel counts and levels."""

import json
import os
import warnings

import numpy as np
import pytest
import soundfile

from rotarray import InputError, RotarrayWarning
from rotarray.doa import Geometry
from rotarray.recordings import as_recording
from rotarray.support.progress import silent
from rotarray_flow import calibrate, find_directions
from rotarray_flow.apps.doa.arrays import Antennas, Microphones
from rotarray_flow.apps.doa.request import Request
from rotarray_flow.cli import main
from support.captures import BAND, RATE, Bench, apart, babble, heard, low_pass, ring

SEEDS = int(os.environ.get("ROTARRAY_SEEDS", "3"))
seeds = pytest.mark.parametrize("seed", range(SEEDS))
sound_seeds = pytest.mark.parametrize("seed", range(SEEDS * 2 // 3))
SQUARE = Geometry(0.02285 * np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]))


def survey(samples, geometry, gains=None, band=None):
    """The first half of `find_directions`, which needs no tracker."""
    recording = as_recording(samples, sample_rate=RATE)
    request = Request(geometry, gains, 343.0, None, None, "music", keep_offsets=False)
    if band:
        return Microphones(recording, request, band, silent).survey
    return Antennas(recording, request, silent).survey


def check(found, angles, within=1.0, warned=()):
    """Exactly these sources, and a warning for each of `warned` and no other."""
    listed = [source.angle for source in found.sources]
    assert len(listed) == np.size(angles) and (apart(listed, angles) < within).all(), (
        listed,
        angles,
    )
    assert len(found.warnings) == len(warned), found.warnings
    assert all(text in warning for text, warning in zip(warned, found.warnings, strict=True))


@seeds
@pytest.mark.parametrize("is_ring", [False, True])
def test_clean_sources_have_their_levels_and_no_remark(seed, is_ring):
    bench = Bench(seed, is_ring=is_ring)
    angles, levels = bench.angles(2), bench.between(15, 60) - np.array([0, 10])
    found = survey(bench.waves(3000, angles, levels) + bench.noise(3000), bench.geometry)
    check(found, angles)
    assert [source.level_db for source in found.sources] == pytest.approx([0, -10], abs=0.7)
    assert all(each.fit > 0.999 and each[3:] == (0, 2999) for each in found.sources)
    assert not found.notes


@seeds
@pytest.mark.parametrize("is_common", [False, True])
def test_offsets(seed, is_common):
    bench = Bench(seed)
    offsets = 10 ** bench.between(0.5, 3) * (1 + 1j if is_common else bench.noise(1))
    angle = bench.angles(1)
    found = survey(bench.waves(3000, angle, 15) + bench.noise(3000) + offsets, bench.geometry)
    check(found, angle)
    assert "DC offset" in found.notes[0]


@seeds
def test_a_carrier_at_0_hz_is_no_offset(seed):
    bench = Bench(seed)
    angle = bench.between(15, 50)
    check(
        survey(bench.waves(np.ones((2000, 1)), angle, 10) + bench.noise(2000), bench.geometry),
        angle,
    )


@seeds
@pytest.mark.parametrize(("samples", "length"), [(10_000, 5000), (150_000, 150)])
def test_keyed_and_brief_sources_have_their_times(seed, samples, length):
    bench = Bench(seed)
    (brief, steady), start = bench.angles(2), int(bench.between(500, samples - length - 500))
    capture = bench.noise(samples) + seed % 2 * bench.waves(samples, steady, 20)
    capture[start : start + length] += bench.waves(length, brief, bench.between(8, 40))
    found = survey(capture, bench.geometry)
    check(found, [brief, steady][: 1 + seed % 2])
    source = min(found.sources, key=lambda source: abs(source.angle - brief))
    assert source[3:] == pytest.approx((start, start + length), abs=40)


@seeds
def test_a_weak_carrier(seed):
    bench = Bench(seed)
    angle, carrier = bench.angles(1), np.exp(1j * bench.between(0.1, 3) * np.arange(50_000))
    capture = bench.waves(carrier[:, None], angle, bench.between(-20, -8)) + bench.noise(50_000)
    check(survey(capture, bench.geometry), angle)


@seeds
def test_oversampling(seed):
    bench = Bench(seed)
    angle, level = bench.angles(1), bench.between(5, 30)
    capture = low_pass(bench.waves(20_000, angle, level) + bench.noise(20_000), 2 ** (1 + seed % 5))
    check(survey(capture, bench.geometry), angle)


@seeds
@pytest.mark.parametrize("fault", ["receiver", "antenna", "dead", "unplugged"])
def test_a_bad_channel_is_named_and_allowed_for(seed, fault):
    bench = Bench(seed)
    angle, bad = bench.angles(1), bench.random.integers(bench.channels)
    gains = np.ones(bench.channels)
    gains[bad] = bench.between(0.1, 0.5) if fault in ("receiver", "antenna") else 0
    noise = bench.noise(3000) * (gains if fault in ("receiver", "dead") else 1)
    found = survey(bench.waves(3000, angle, bench.between(12, 35)) * gains + noise, bench.geometry)
    check(found, angle, warned=[f"channel {bad + 1} is {'weak' if gains[bad] else 'dead'}"])


@seeds
def test_slightly_unequal_gains_are_no_echo(seed):
    bench = Bench(seed)
    angle, gains = bench.angles(1), bench.random.uniform(0.9, 1.1, bench.channels)
    check(survey(bench.waves(4000, angle, 45) * gains + bench.noise(4000), bench.geometry), angle)


def test_a_looped_recording_is_neither_clipped_nor_crowded():
    bench = Bench(0)
    piece = bench.noise(16_000)
    check(survey(np.tile(piece, (20, 1)), bench.geometry), [])
    check(survey(np.tile(piece + bench.waves(16_000, 20, 20), (20, 1)), bench.geometry), 20)


def test_narrow_noise_is_no_source():
    bench = Bench(102, 4)
    check(survey(low_pass(bench.noise(20_000), 50), bench.geometry), [])


@seeds
def test_unequal_noise_is_no_source(seed):
    bench = Bench(seed)
    noise = bench.noise(50_000) * 10 ** bench.random.uniform(-0.1, 0.1, bench.channels)
    check(survey(noise, bench.geometry), [])
    check(survey(noise + bench.waves(50_000, 20, 0), bench.geometry), 20)


@seeds
def test_phase_offsets_warn_and_calibration_cures_them(seed):
    bench = Bench(seed)
    gains = np.exp(2j * np.pi * bench.random.random(bench.channels))
    gains *= 10 ** bench.random.uniform(-0.1, 0.1, bench.channels)
    (known, angle), level = bench.angles(2), bench.between(10, 40)
    at_known, capture = (
        bench.waves(2000, a, level) * gains + bench.noise(2000) for a in (known, angle)
    )
    best = np.abs(gains.conj() @ bench.geometry.steering(np.arange(-90, 90, 0.1))).max() ** 2
    if best < 0.9 * bench.channels * np.vdot(gains, gains).real:
        assert "rotarray calibrate" in survey(capture, bench.geometry).warnings[-1]
    measured = calibrate(at_known + 3 * bench.noise(1), bench.geometry, known)
    assert measured.fit > 0.99
    np.testing.assert_allclose(measured.gains / measured.gains[0], gains / gains[0], atol=0.05)
    check(survey(capture, bench.geometry, measured.gains), angle, within=0.5)


@seeds
def test_swapped_cables_are_named(seed):
    bench = Bench(seed, (5, 6, 8, 7)[seed % 4], is_ring=True)
    angle = bench.between(-180, 180)
    response = bench.geometry.steering(angle)[:, 0]
    other = int(np.abs(response - response[0]).argmax())
    capture = bench.waves(2000, angle, bench.between(10, 40)) + bench.noise(2000)
    capture[:, [0, other]] = capture[:, [other, 0]]
    (warning,) = survey(capture, bench.geometry).warnings
    assert "do not fit" in warning and f"channels 1 and {other + 1} swapped" in warning


@seeds
def test_the_image_of_unequal_i_and_q_is_left_out(seed):
    bench = Bench(seed)
    angle = bench.between(12, 55)
    capture = bench.waves(4000, angle, bench.between(40, 60)) + bench.noise(4000)
    found = survey(bench.between(1.03, 1.4) * capture.real + 1j * capture.imag, bench.geometry)
    check(found, angle)
    assert "I and Q" in found.notes[-1]


@seeds
def test_echoes(seed):
    bench = Bench(seed)
    count = 2 + (bench.channels >= 8 and seed % 2)
    angles, levels = bench.angles(count), [0, *bench.random.uniform(-12, 0, count - 1)]
    copies = bench.gaussian(2000, 1) * np.exp(2j * np.pi * bench.random.random(count))
    capture = bench.waves(copies, angles, bench.between(20, 40) + np.array(levels))
    found = survey(capture + bench.noise(2000), bench.geometry)
    check(found, angles)
    assert sorted(each.level_db for each in found.sources) == pytest.approx(sorted(levels), abs=0.5)


@seeds
def test_sources_that_take_turns_may_outnumber_the_channels(seed):
    bench = Bench(seed, 4)
    angles = np.linspace(-50, 50, 5) + bench.between(-5, 5)
    capture = np.concatenate([bench.waves(1000, a, bench.between(15, 25)) for a in angles])
    check(survey(capture + bench.noise(5000), bench.geometry), angles)


@seeds
def test_a_crowd_is_named(seed):
    bench = Bench(seed, 3 + seed % 4)
    sines = np.linspace(-0.8, 0.8, bench.channels + seed // 2 % 2)
    angles = np.degrees(np.arcsin(sines + bench.random.uniform(-0.05, 0.05, len(sines))))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = find_directions(bench.waves(600, angles, 30) + bench.noise(600), bench.geometry)
    said = [result.reason or "", *result.notes, *(str(each.message) for each in caught)]
    assert "fill every channel" in " ".join(said)


@seeds
def test_clipping_is_named(seed):
    bench = Bench(seed)
    capture = bench.waves(4000, bench.angles(1), 30) + bench.noise(4000)
    parts, rail = capture.view(float), bench.between(1.5, 2.5) * capture.real.std()
    parts[:, 2:4] = parts[:, 2:4].clip(-rail, rail)
    assert "channel 2 is clipped" in survey(capture, bench.geometry).warnings[0]


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("band", [None, BAND])
def test_silence_gives_nothing(level, band):
    bench = Bench(0)
    capture = level * bench.noise(4000) + 5 * bench.noise(1)
    recording = as_recording(capture.real if band else capture, sample_rate=RATE)
    result = find_directions(recording, SQUARE if band else bench.geometry, band=band)
    assert (result.sources, result.angles.size, result.history.size) == ((), 0, 0)


@pytest.mark.parametrize("level_db", [0, 20, 70])
def test_rows_neither_miss_a_burst_nor_outlast_it(level_db):
    bench, starts = Bench(1), np.array([3030, 9410, 9900, 22_222])
    capture = bench.noise(40_000)
    for start in starts:
        capture[start : start + 100] += bench.waves(100, 25, level_db + 3)
    result = find_directions(capture, bench.geometry)
    is_on = ~np.isnan(result.history[:, 0])
    since = result.at[is_on, None] - starts
    is_within = (since >= 0) & (since < 100 + result.design.window.length)
    assert is_within.any(axis=0).all() and is_within.any(axis=1).all()
    assert np.median(result.history[is_on, 0]) == pytest.approx(25, abs=1)


@pytest.mark.slow
def test_rows_resolve_an_echo_and_a_weak_carrier():
    bench = Bench(2)
    echoed = bench.waves(bench.gaussian(1000, 1) * [1, 0.6j], [12, -30], 25) + bench.noise(1000)
    assert find_directions(echoed, bench.geometry).angles == pytest.approx([-30, 12], abs=0.5)
    weak = bench.waves(20_000, 20, -12) + bench.noise(20_000)
    assert find_directions(weak, bench.geometry).angles == pytest.approx([20], abs=1)


def microphones(seed):
    random = np.random.default_rng(seed)
    geometry = (SQUARE, ring(6, 0.04))[seed % 2]
    angles = random.uniform(-180, 180) + np.cumsum(random.uniform(40, 110, 3))
    return random, geometry, angles, 0.02 * random.normal(size=(3 * RATE, geometry.channels))


@sound_seeds
@pytest.mark.parametrize("second", ["fan", "voice"])
@pytest.mark.slow
def test_a_fan_and_another_sound(seed, second):
    random, geometry, angles, room = microphones(seed)
    other = random.normal(size=len(room)) if second == "fan" else babble(random, len(room))
    sounds = random.normal(size=len(room)), random.uniform(0.3, 1) * other
    for sound, angle in zip(sounds, angles, strict=False):
        room += heard(geometry, sound, angle, random.uniform(0, 40))
    check(survey(room, geometry, band=BAND), angles[:2], within=5)


@sound_seeds
def test_talkers_above_the_array_with_reflections(seed):
    random, geometry, angles, room = microphones(seed)
    for angle in angles:
        voice = babble(random, len(room))
        room += heard(geometry, voice, angle, random.uniform(10, 50))
        for delay in random.integers(100, 1500, 12):
            room += 0.1 * heard(geometry, np.roll(voice, delay), *random.uniform(-180, 180, 2))
    check(survey(room, geometry, band=BAND), angles, within=5)


@pytest.mark.parametrize("geometry", [SQUARE, Geometry.line(2, 0.04)], ids=["square", "pair"])
@pytest.mark.parametrize("kind", ["hum", "clap"])
@pytest.mark.slow
def test_a_hum_and_a_clap(geometry, kind):
    random, seconds = np.random.default_rng(0), np.arange(2 * RATE) / RATE
    clap = random.normal(size=len(seconds)) * (np.abs(seconds - 1.3) < 0.04)
    sound = heard(geometry, np.sin(2 * np.pi * 2010 * seconds) if kind == "hum" else clap, 30)
    check(survey(sound + 0.02 * random.normal(size=sound.shape), geometry, band=BAND), 30, 2)


def test_rows_end_with_the_sound():
    random, geometry, (angle, *_), room = microphones(0)
    room += heard(geometry, random.normal(size=len(room)) * (np.arange(len(room)) < RATE), angle)
    result = find_directions(as_recording(room, sample_rate=RATE), geometry, band=BAND)
    assert result.sources[0][3:] == pytest.approx((0, RATE), abs=0.1 * RATE)
    is_on = ~np.isnan(result.history[:, 0])
    assert is_on[(result.at > 0.3 * RATE) & (result.at < RATE)].all()
    assert not is_on[result.at > 1.25 * RATE].any()


@pytest.mark.slow
def test_microphones_that_do_not_fit_warn_and_calibration_cures_them():
    random, geometry, (known, angle, _), room = microphones(0)
    gains = [1, -0.8, 1.3, 1]
    at_known, capture = (
        heard(geometry, random.normal(size=len(room)), a) * gains + room for a in (known, angle)
    )
    assert "do not fit" in survey(capture, geometry, band=BAND).warnings[-1]
    measured = calibrate(as_recording(at_known, sample_rate=RATE), geometry, known, band=BAND)
    check(survey(capture, geometry, measured.gains, BAND), angle)


@pytest.mark.parametrize(
    ("name", "angles"),
    [("one_talker", [-90]), ("two_talkers", [-90, -135]), ("three_talkers", [-90, -135, 180])],
)
def test_real_talkers(recordings, name, angles):
    sound = soundfile.read(recordings / f"mics_square4_{name}.wav")[0]
    check(survey(sound, SQUARE, band=BAND), angles, within=10)


def test_real_clean_captures_get_no_warning(recordings):
    check(
        survey(np.load(recordings / "radar_two_targets_23ch.npy"), Geometry.line(23)), [0, 7], 0.2
    )
    check(survey(np.load(recordings / "radar_static_8ch.npy"), Geometry.line(8)), 2.4)
    assert not survey(np.load(recordings / "radar_moving_8ch.npy"), Geometry.line(8)).warnings
    sound = soundfile.read(recordings / "mics_line8_talker.wav")[0]
    check(survey(sound, Geometry.line(8, 0.03), band=(1000, 4000)), 37.3, within=2)


def test_the_commands_pass_the_gains_on(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    bench, gains = Bench(0), np.exp([0, 2j, -2.5j, 1j])
    for angle in (0, 20):
        np.save(f"at{angle}.npy", bench.waves(1000, angle, 30) * gains + bench.noise(1000))
    assert main(["calibrate", "at0.npy", "--spacing", "0.5", "--angle", "0", "--out", "g.csv"]) == 0
    assert "+114." in capsys.readouterr().out
    assert main(["doa", "at20.npy", "--spacing", "0.5", "--gains", "g.csv", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    expected = {"angle": 20, "level_db": 0, "fit": 1, "first": 0, "last": 999}
    assert result["sources"] == [pytest.approx(expected, abs=0.1)]
    assert result["angles"] == pytest.approx([20], abs=0.5)


def test_calibration_refuses_or_doubts_a_bad_capture():
    bench = Bench(0)
    noise, source = bench.noise(2000), bench.waves(2000, 0, 30)
    with pytest.raises(InputError, match="no source"):
        calibrate(noise, bench.geometry, 0)
    for dead in ((source + noise) * [1, 1, 0, 1], source * [1, 1, 0, 1] + noise):
        with pytest.raises(InputError, match="channel 3 is dead"):
            calibrate(dead, bench.geometry, 0)
    with pytest.warns(RotarrayWarning, match="one source explains only"):
        calibrate(source + bench.waves(2000, 40, 25) + noise, bench.geometry, 0)
