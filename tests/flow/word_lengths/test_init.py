import json
from pathlib import Path

import numpy as np
import pytest

from rotarray import Model, load_design
from rotarray.scenes import noise_threshold, switching_scene
from rotarray_flow import init
from rotarray_flow.cli import main

SCENE = switching_scene(1200, channels=6, snr_db=20)


@pytest.fixture(autouse=True)
def scene_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("scene.npy", SCENE.samples)


def share_with_true_rank(design, samples):
    """Of the snapshots late in each of the scene's stretches of 150."""
    is_settled = np.arange(len(samples)) % 150 > 40
    return np.mean((Model(design).push(samples).rank == SCENE.sources)[is_settled])


def white(samples, channels, seed=0):
    return np.random.default_rng(seed).normal(size=(samples, channels))


@pytest.mark.parametrize("scale", [1e-9, 1, 30_000])
def test_the_design_counts_the_sources_in_any_units(scale):
    proposal = init(scale * SCENE.samples, "scene.toml")
    design = load_design("scene.toml")
    assert design == proposal.design
    assert (design.name, design.channels, design.complex) == ("scene", 6, True)
    assert 0.5 <= 0.95 * scale / design.full_scale < 1
    assert proposal.noise_level == pytest.approx(scale * SCENE.noise_level, rel=0.1)
    assert share_with_true_rank(design, scale * SCENE.samples) > 0.99


def test_the_command_shows_the_singular_values_and_the_threshold(capsys):
    assert main(["init", "scene.npy", "--out", "my design.toml", "--plot", "plot.png"]) == 0
    design = load_design("my design.toml")
    above, below = capsys.readouterr().out.split(f"-------- {design.threshold:g}\n")
    assert "#" * 20 in above and "#" not in below
    assert "the rank is 2 to 4" in below
    assert design.name == "tracker"
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_options_reach_the_design(capsys):
    line = "init scene.npy --out d.toml --name rx --algorithm ulv --window 20 --noise-level 0.03"
    assert main([*line.split(), "--json"]) == 0
    summary, design = json.loads(capsys.readouterr().out), load_design("d.toml")
    assert summary["design"] == design.to_dict()
    assert (design.name, design.algorithm, design.window.length) == ("rx", "ulv", 20)
    assert design.threshold == pytest.approx(noise_threshold(0.03, 6, 20), rel=0.005)


def test_a_noise_recording_gives_its_colour():
    colour = np.diag([30, 10, 1, 1, 1, 1]) @ np.linalg.qr(white(6, 6)).Q
    noise = SCENE.noise_level * white(2000, 12).view(complex) / np.sqrt(2)
    np.save("coloured.npy", SCENE.samples @ colour.T)
    np.save("noise.npy", noise @ colour.T)
    flags = ["--noise", "noise.npy", "--window-kind", "sliding", "--out", "d.toml"]
    assert main(["init", "coloured.npy", *flags]) == 0
    assert share_with_true_rank(load_design("d.toml"), np.load("coloured.npy")) > 0.99


@pytest.mark.parametrize("levels", [np.ones(16), 0.8 ** np.arange(16)], ids=["noise", "slope"])
def test_it_says_so_when_there_is_no_gap(levels):
    proposal = init(white(1000, 16) * levels, "d.toml")
    assert proposal.gap is None
    assert "no clear gap" in proposal.notes[0] and "no clear gap" in Path("d.toml").read_text()


@pytest.mark.parametrize(
    ("samples", "rank"),
    [
        (white(500, 2) @ white(2, 8), 2),
        (np.ones((100, 3)), 1),
        (np.c_[white(500, 1) @ white(1, 7) + 0.01 * white(500, 7, 1), np.zeros(500)], 1),
    ],
    ids=["noiseless", "constant", "dead channel"],
)
def test_degenerate_recordings(samples, rank):
    assert np.median(Model(init(samples).design).push(samples).rank) == rank


def test_a_high_dynamic_range_gets_the_exponential_window_and_a_wide_input():
    scene = switching_scene(600, channels=4, snr_db=90, sources=[2])
    design = init(scene.samples, noise_level=scene.noise_level).design
    assert (design.window.kind, design.fixed.input_bits) == ("exponential", 24)
    assert np.mean(Model(design).push(scene.samples).rank == 2) > 0.99


@pytest.mark.parametrize(
    ("name", "rank", "kind"),
    [
        ("radar_static_8ch.npy", 1, "sliding"),
        ("radar_two_targets_23ch.npy", 2, "sliding"),
        ("radar_moving_8ch.npy", 3, "sliding"),
        ("ecg_12lead.wav", 8, "exponential"),
    ],
)
def test_real_recordings_get_their_known_rank(recordings, name, rank, kind):
    assert main(["init", str(recordings / name), "--out", "d.toml"]) == 0
    assert main(["track", "d.toml", str(recordings / name), "--out", "trace.npz"]) == 0
    window, trace = load_design("d.toml").window, np.load("trace.npz")
    assert window.kind == kind
    assert np.mean(trace["rank"][window.length - 1 :] == rank) >= 0.99
    assert not trace["overflow"].any()


def test_only_its_own_unedited_file_is_replaced(capsys):
    line = ["init", "scene.npy", "--out", "d.toml"]
    assert main(line) == main([*line, "--window", "16"]) == 0
    edited = Path("d.toml").read_text().replace("length = 16", "length = 17")
    Path("d.toml").write_text(edited)
    assert main(line) == 2
    assert "--force" in capsys.readouterr().err and Path("d.toml").read_text() == edited
    assert main([*line, "--force"]) == 0
    assert load_design("d.toml").window.length == 32


def test_a_file_name_stays_a_comment():
    np.save('x\nbands = 2\n".npy', SCENE.samples)
    init('x\nbands = 2\n".npy', "d.toml")
    assert load_design("d.toml").bands == 1


@pytest.mark.parametrize(
    ("samples", "flags", "reason"),
    [
        (np.zeros((100, 4)), "", "signal in it"),
        (white(100, 1), "", "2 to 64 channels"),
        (white(5, 4), "", "too few"),
        (np.full((100, 4), np.nan), "", "NaN"),
        (white(100, 4), "--window 101", "does not fit"),
        (white(100, 4), "--noise-level -1", "noise level"),
        (white(100, 4), "--noise-level nan", "noise level"),
        (white(100, 4), "--noise bad.npy --noise-level 1", "given twice"),
        (white(100, 4), "--noise scene.npy", "complex"),
        (white(100, 4), "--name 9lives", "9lives"),
        (white(100, 4), "--algorithm ulv --window-kind sliding", "exponential"),
        (white(100, 4), "--plot plot.txt", ".png"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(samples, flags, reason, capsys):
    np.save("bad.npy", samples)
    assert main(["init", "bad.npy", "--out", "d.toml", *flags.split()]) == 2
    assert reason in capsys.readouterr().err
    assert not Path("d.toml").exists()


def test_the_recording_is_needed_and_never_replaced(capsys):
    assert main(["init", "--out", "d.toml"]) == 2
    assert main(["init", "scene.npy", "--out", "scene.npy", "--force"]) == 2
    assert np.array_equal(np.load("scene.npy"), SCENE.samples)
