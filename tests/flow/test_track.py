import json
import shlex
import signal
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
import soundfile

from rotarray import Model, RotarrayWarning, Trace
from rotarray.design import design_text
from rotarray.scenes import switching_scene
from rotarray_flow import ENGINES, track
from rotarray_flow.cli import main
from support.tracker_designs import assert_same_trace, make_design

SCENE = switching_scene(300, channels=4, window=8, is_complex=False, sources=(1, 3))
DESIGN = make_design(complex=False, threshold=SCENE.threshold)
SLOW_ENGINES = set(ENGINES) - {"float", "model", "c"}
EVERY_ENGINE = [pytest.param(e, marks=[pytest.mark.slow] * (e in SLOW_ENGINES)) for e in ENGINES]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    here = tmp_path / "mesures d'été"
    here.mkdir()
    monkeypatch.chdir(here)
    Path("design.toml").write_text(design_text(DESIGN))
    np.save("scene.npy", SCENE.samples)
    return here


def stored(path):
    with np.load(path) as arrays:
        return Trace(**{name: arrays[name] for name in arrays if name != "format"})


def test_the_file_holds_the_models_trace(folder, capsys):
    assert main(shlex.split("track design.toml scene.npy --out t.npz --every 7 --json")) == 0
    trace = stored("t.npz")
    assert_same_trace(trace, Model(DESIGN).push(SCENE.samples, 7))
    assert trace.at.tolist() == list(range(6, 300, 7))
    summary = json.loads(capsys.readouterr().out)
    assert summary["rank_counts"] == np.bincount(trace.rank, minlength=5).tolist()


@pytest.mark.parametrize(("every", "at"), [(None, [299]), (10**30, [])])
def test_by_default_the_last_state_is_saved(every, at):
    assert track(DESIGN, SCENE.samples, every=every).at.tolist() == at


@pytest.mark.parametrize("engine", EVERY_ENGINE)
def test_paths_with_spaces_and_accents(folder, monkeypatch, engine):
    if engine in ("c", "icarus"):
        monkeypatch.setenv("ROTARRAY_CACHE", str(folder / "cache à part"))
    np.save("prise nº 1.npy", SCENE.samples[:20])
    files = [folder / "design.toml", folder / "prise nº 1.npy", "--out", folder / "tracé 1.npz"]
    track(files[0], files[1], engine=engine)  # Skips if a tool is missing.
    assert main(["track", *map(str, files), "--engine", engine]) == 0
    assert stored(files[-1]).rank.tolist() == Model(DESIGN).push(SCENE.samples[:20]).rank.tolist()


def test_one_signal_in_four_files_gives_one_trace(folder):
    codes = np.round(SCENE.samples * 32768).astype("<i2")
    soundfile.write("int.wav", codes, 8000, "PCM_16")
    soundfile.write("float.wav", codes / 32768, 8000, "FLOAT")
    floats = (codes / 32768).astype("<f4")
    for name, values, datatype in (("int", codes, "ri16_le"), ("float", floats, "rf32_le")):
        values.tofile(f"{name}.sigmf-data")
        about = {"core:datatype": datatype, "core:num_channels": 4, "core:version": "1.0.0"}
        meta = {"global": about, "captures": [], "annotations": []}
        Path(f"{name}.sigmf-meta").write_text(json.dumps(meta))
    for name in ("int.wav", "float.wav", "int.sigmf-meta", "float.sigmf-data"):
        assert_same_trace(track(DESIGN, name, every=1), Model(DESIGN).push(codes / 32768, 1))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("design.toml scene.npy --out t.npz --engine verilater", "Did you mean verilator?"),
        ("design.toml scene.npy --out t.npz --every 0", "Give 1 or more"),
        ("design.toml scene.npy --out t.npz --every x", "--every"),
        ("design.toml scene.npy --out scene.npy", "ends in .npz"),
        ("design.toml scene.npy --out scene.npy/t.npz", "cannot write"),
        ("design.toml scene.npy", "--out"),
        ("design.toml --out t.npz", "RECORDING"),
        ("design.toml absent.wav --out t.npz", "absent.wav"),
        ("absent.toml scene.npy --out t.npz", "rotarray init"),
        ("scene.npy design.toml --out t.npz", "The design comes first"),
        ("design.toml scene.npy --out t.npz --columns 1-3", "3 "),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(folder, capsys, arguments, message):
    assert main(["track", *arguments.split(), "--json"]) == 2
    assert message in json.loads(capsys.readouterr().out)["error"]
    assert {path.name for path in folder.iterdir()} == {"design.toml", "scene.npy"}


def test_the_recording_is_never_the_output(folder, capsys):
    np.savez("scene.npz", SCENE.samples)
    assert main(shlex.split("track design.toml scene.npz --out scene.npz")) == 2
    assert "also an input" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("gain", "changes", "message"),
    [
        (3, {}, r"passes full_scale = 1 in .* Set full_scale = 4\."),
        (0.001, {}, r"only 6 of the 16 input bits. Set full_scale = 0.0009765625"),
        (0, {}, "only zeros"),
        (1, {"threshold": 0.001, "fixed.word_bits": 16}, "rounding noise .* fixed.word_bits"),
        (1, {"threshold": 0.01, "fixed.input_bits": 6}, "rounding noise .* fixed.input_bits"),
        (1, {"fixed.factor_integer_bits": 1, "threshold": 0.5}, "saturated in"),
    ],
)
def test_levels_that_do_not_suit_the_words_get_a_warning(gain, changes, message):
    with pytest.warns(RotarrayWarning, match=message):
        track(DESIGN.changed(changes), gain * SCENE.samples)


def test_levels_that_suit_the_words_get_none():
    with warnings.catch_warnings(action="error"):
        assert len(track(DESIGN.changed({"fixed.word_bits": 16}), SCENE.samples).rank) == 300


def start(*arguments, shell_prefix=""):
    program = Path(sys.executable).with_name("rotarray")
    command = ["sh", "-c", f'{shell_prefix} exec "$@"', "sh", program, *arguments]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True)


def test_a_kill_leaves_the_earlier_output_whole(folder):
    np.lib.format.open_memmap("long.npy", "w+", np.int8, (20_000_000, 4))
    Path("t.npz").write_text("earlier")
    with start("track", "design.toml", "long.npy", "--out", "t.npz") as process:
        next(line for line in process.stderr if line.startswith("tracking"))
        process.send_signal(signal.SIGTERM)
        assert "interrupted; no output is left half written" in process.stderr.read()
    assert process.returncode == 130
    assert Path("t.npz").read_text() == "earlier"
    assert not list(folder.glob(".*"))


def test_a_full_disk_leaves_the_earlier_output_whole(folder):
    track(DESIGN, SCENE.samples)  # The compiled model must be on disk before writes are limited.
    Path("t.npz").write_text("earlier")
    arguments = shlex.split("track design.toml scene.npy --out t.npz --every 1")
    with start(*arguments, shell_prefix="ulimit -f 8;") as process:
        assert "cannot write t.npz" in process.stderr.read()
    assert process.returncode == 2
    assert Path("t.npz").read_text() == "earlier"
    assert not list(folder.glob(".*"))


@pytest.mark.parametrize("engine", EVERY_ENGINE)
def test_a_radar_recording_has_rank_3(recordings, engine):
    design = make_design(channels=8, threshold=2000, full_scale=4096, **{"window.length": 32})
    count = 36 if engine == "icarus" else 128  # Icarus needs minutes for all of it.
    rank = track(design, np.load(recordings / "radar_moving_8ch.npy")[:count], engine=engine).rank
    assert rank[31:].tolist() == [3] * (count - 31)
