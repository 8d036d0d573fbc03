import csv
import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from rotarray.blocks.tracker.model import Model
from rotarray.design import Design, design_text
from rotarray.doa import Geometry, esprit
from rotarray.scenes import direction_scene
from rotarray_flow import find_directions
from rotarray_flow.cli import main

SCENE = direction_scene(140, snr_db=20)
DESIGN = Design.from_dict(
    {
        "name": "array8",
        "algorithm": "surv",
        "channels": 8,
        "complex": True,
        "threshold": SCENE.threshold,
        "window": {"kind": "sliding", "length": 32},
    }
)
LINE = "array.npy --spacing 0.5"
SOUND = "sound.wav --pitch 0.03 --band 1000 3000"

pytestmark = pytest.mark.filterwarnings("always::rotarray.errors.RotarrayWarning")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("array.npy", SCENE.samples)
    write_design()
    # Each microphone hears the hiss one sample before the one below it: sin θ = 343/(16000·0.03).
    hiss = 0.1 * np.random.default_rng(0).normal(size=6004)
    soundfile.write("sound.wav", np.column_stack([hiss[k : k + 6000] for k in range(4)]), 16_000)


def write_design(**changes):
    Path("design.toml").write_text(design_text(DESIGN.changed(changes)))


@pytest.fixture
def doa(capsys):
    def run(line, *paths):
        status = main(["doa", *map(str, paths), *line.split(), "--json"])
        printed = capsys.readouterr()
        return json.loads(printed.out) | {"status": status, "messages": printed.err}

    return run


@pytest.mark.parametrize("flags", ["", "--design design.toml", "--method music --window 64"])
def test_the_papers_scene(doa, flags):
    result = doa(f"{LINE} {flags}")
    assert result["angles"] == pytest.approx([-20, 20], abs=0.2)
    assert (result["status"], result["rank"], result["reason"]) == (0, 2, None)
    assert "warning" not in result["messages"]


def test_the_table_ends_at_the_last_snapshot(doa):
    out = Path("é folder", "over time.csv")
    result = doa(
        "--spacing 0.5 --every 50 --sample-rate 100 --plot a.png", "array.npy", "--out", out
    )
    rows = list(csv.DictReader(out.read_text().splitlines()))
    times = [(row["sample"], row["seconds"]) for row in rows]
    assert times == [("49", "0.49"), ("99", "0.99"), ("139", "1.39")]
    last = [float(rows[-1][f"angle_{number}_deg"]) for number in (1, 2)]
    assert last == pytest.approx(result["angles"], abs=1e-3)
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_history_is_that_of_one_push_across_blocks_and_batches():
    samples = direction_scene(4500, snr_db=20).samples
    trace = Model(DESIGN).push(samples, 1)
    result = find_directions(samples, Geometry.line(8), design=DESIGN, every=1)
    np.testing.assert_array_equal(result.rank, trace.rank)
    np.testing.assert_allclose(result.history, esprit(trace.basis, trace.rank), atol=1e-9)


@pytest.mark.parametrize(("threshold", "reason"), [(9.0, "rank is 0"), (1e-2, "rank is full")])
def test_rank_0_and_full_rank_give_the_reason_and_sources_overrides_them(doa, threshold, reason):
    write_design(threshold=threshold)
    result = doa(f"{LINE} --design design.toml --out a.csv --plot a.svg")
    assert (result["status"], result["angles"]) == (0, [])
    assert reason in result["reason"]
    forced = doa(f"{LINE} --design design.toml --sources 2")
    assert forced["angles"] == pytest.approx([-20, 20], abs=0.2)


@pytest.mark.parametrize(
    ("header", "element"),
    [
        ("", "{x}\n"),
        ("", "{x} "),
        ("x,y\n", "{x},0\n"),
        ("Y (m),X (m)\n", "0,{x}\n"),
        ("index,pos_x,pos_z\n", "{k},{x},0\n"),
    ],
)
def test_positions_in_a_table(doa, header, element):
    Path("places.csv").write_text(header + "".join(element.format(k=k, x=k / 2) for k in range(8)))
    result = doa("array.npy --positions places.csv --design design.toml")
    assert result["angles"] == pytest.approx([-20, 20], abs=0.2)
    assert "warning" not in result["messages"]


@pytest.mark.parametrize("flags", ["", "--method esprit", "--design design.toml --sources 1"])
def test_sound_that_reaches_the_last_channel_first_has_a_positive_angle(doa, flags):
    write_design(channels=4, bands=5, threshold=0.3)
    assert doa(f"{SOUND} {flags}")["angles"] == pytest.approx([45.6], abs=0.5)


def test_the_generated_c_hears_what_the_model_hears(doa):
    model, c = (doa(f"{SOUND} --engine {engine}") for engine in ("model", "c"))
    assert c["design"]["bands"] > 1
    assert (c["angles"], c["messages"]) == (model["angles"], model["messages"])


def test_noise_alone_has_no_direction(doa):
    soundfile.write("sound.wav", 0.1 * np.random.default_rng(0).normal(size=(6000, 4)), 16_000)
    assert "rank is 0" in doa(SOUND)["reason"]


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("array.npy --spacing 1", "within ±30.0°"),
        ("sound.wav --pitch 0.1 --band 1000 3000", "alias above 1715 Hz"),
        (f"{LINE} --design design.toml", "overflowed"),
    ],
)
def test_warnings(doa, line, warning):
    write_design(full_scale=0.5)
    result = doa(line)
    assert result["status"] == 0
    assert warning in result["messages"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("array.npy", "describe the array"),
        (f"{LINE} --pitch 0.1", "describe the array"),
        (f"{LINE} --band 1 2", "not --spacing"),
        ("sound.wav --pitch 0.03", "Add --band"),
        ("sound.wav --spacing 0.5", "is real"),
        ("array.npy --pitch 0.03 --band 1 2", "--sample-rate"),
        ("array.npy --spacing nan", "above 0"),
        ("array.npy --spacing 0", "above 0"),
        (f"{LINE} --sources 8", "from 1 to 7"),
        (f"{LINE} --every 0", "at least 1"),
        (f"{LINE} --columns 1", "one channel"),
        (f"{LINE} --engine modle", "Did you mean model"),
        (f"{LINE} --elevation 10 --method esprit", "uniform line"),
        (f"{LINE} --design design.toml --window 8", "its own window"),
        (f"{LINE} --design design.toml", "2 bands"),
        (f"{LINE} --out array.npy", "ends in .csv"),
        ("array.npy --positions places.csv --out places.csv", "also an input"),
        ("array.npy --positions places.csv", "3 elements"),
        (f"{SOUND} --stop 100", "longer recording"),
        (f"{SOUND} --speed 0", "speed of sound"),
        (f"{SOUND} --design design.toml", "design has 8"),
    ],
)
def test_bad_input_is_named(doa, line, cause):
    write_design(bands=2)
    Path("places.csv").write_text("0\n1\n2\n")
    result = doa(line)
    assert result["status"] == 2
    assert cause in result["error"]


@pytest.mark.parametrize(
    "engine", ["model", "c", pytest.param("verilator", marks=pytest.mark.slow)]
)
def test_two_radar_targets_on_every_engine(recordings, engine):
    samples = np.load(recordings / "radar_two_targets_23ch.npy")
    result = find_directions(samples, Geometry.line(23), engine=engine)
    assert result.angles == pytest.approx([0, 7], abs=0.2)


def test_a_talker_in_a_room(recordings, doa):
    result = doa("--pitch 0.03 --band 1000 4000", recordings / "mics_line8_talker.wav")
    assert result["angles"] == pytest.approx([37], abs=3)
