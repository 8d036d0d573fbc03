import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

import rotarray
from rotarray_flow.cli import main
from support.denoiser_cases import snr, syllables, white

CLEAN = syllables(6000)
DESIGN = "--design design.toml"


@pytest.fixture(autouse=True)
def noisy_files(tmp_path, monkeypatch):
    shutil.copy(Path(__file__).parents[2] / "examples" / "denoiser.toml", tmp_path / "design.toml")
    monkeypatch.chdir(tmp_path)
    soundfile.write("noisy.wav", CLEAN + white(6000), 8000)
    soundfile.write("noise.wav", white(4000, seed=1), 8000)


def run(line):
    return main(line.split())


def denoised(flags="", source="noisy.wav"):
    assert run(f"denoise {source} out.wav {flags}") == 0
    return soundfile.read("out.wav")[0]


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new))


@pytest.mark.parametrize(
    "flags",
    [
        *("", "--noise noise.wav", "--noise-range 0.25s 0.5s", "--noise-level 0.02"),
        *("--method ulv --gain mv", DESIGN, f"{DESIGN} --noise noise.wav --engine float"),
    ],
)
def test_the_output_is_aligned_and_cleaner(flags):
    assert snr(CLEAN, denoised(flags)) > snr(CLEAN, soundfile.read("noisy.wav")[0]) + 5


def test_the_file_is_what_python_gives_in_the_source_s_format(capsys):
    soundfile.write("stereo.wav", CLEAN[:, None] + white((6000, 2)), 16_000, "PCM_24")
    expected = rotarray.denoise(soundfile.read("stereo.wav")[0], 16_000)
    np.testing.assert_allclose(denoised("--json", "stereo.wav"), expected, atol=2.0**-24)
    info, summary = soundfile.info("out.wav"), json.loads(capsys.readouterr().out)
    assert (info.samplerate, info.subtype) == (16_000, "PCM_24")
    assert (summary["samples"], summary["channels"]) == (6000, 2)
    assert run("denoise stereo.wav out.npy") == 0
    np.testing.assert_allclose(np.load("out.npy"), expected, atol=1e-12)


@pytest.mark.parametrize("flags", ["", DESIGN])
@pytest.mark.parametrize("count", [1, 5, 3000])
def test_silence_of_any_length(flags, count):
    soundfile.write("silent.wav", np.zeros(count), 8000)
    np.testing.assert_array_equal(denoised(flags, "silent.wav"), np.zeros(count), strict=True)


def test_full_scale_is_clipped_and_never_wraps(capsys):
    soundfile.write("loud.wav", np.clip(8 * (CLEAN + white(6000)), -1, 1), 8000)
    assert np.abs(denoised("", "loud.wav") - soundfile.read("loud.wav")[0]).max() < 0.8
    assert "are clipped" in capsys.readouterr().err


@pytest.mark.slow
def test_plots():
    denoised("--plot before.png --analysis inside.svg")
    assert Path("before.png").read_bytes().startswith(b"\x89PNG")
    assert "Canonical angles" in Path("inside.svg").read_text()


def test_the_floor_and_track_flags_are_a_design_s_keys():
    edit("design.toml", "taps = 8", "taps = 4")
    flagged = denoised(f"{DESIGN} --floor 0.2 --track")
    edit("design.toml", "taps = 4", "taps = 4\nfloor = 0.2")
    edit("design.toml", "[noise]", "[noise]\ntrack = true")
    np.testing.assert_array_equal(denoised(DESIGN), flagged)


@pytest.mark.parametrize(
    ("old", "new", "warns"),
    [
        ("", "", True),
        ("taps = 8", "sample_rate = 8000", True),
        ("taps = 8", "sample_rate = 48000", False),
        ("level = 0.02", 'recording = "noise.wav"', True),
        ("level = 0.02", 'recording = "fast.wav"', False),
    ],
)
def test_a_design_for_another_rate_draws_a_warning(old, new, warns, capsys):
    soundfile.write("fast.wav", white(600), 48_000)
    edit("design.toml", old, new)
    for line in (f"denoise fast.wav out.wav {DESIGN}", "track design.toml fast.wav --out t.npz"):
        assert run(line) == 0
        assert ("8000 Hz, and fast.wav is sampled at 48000" in capsys.readouterr().err) == warns


@pytest.mark.parametrize("flags", ["", "--noise noise.wav", "--noise-level 0.02 --window 40"])
def test_init_proposes_a_denoiser_that_works(flags, capsys):
    assert run(f"init noisy.wav --algorithm denoiser --out voice.toml --json {flags}") == 0
    keys = json.loads(capsys.readouterr().out)["design"]
    assert (keys["sample_rate"], keys["noise"].get("track", False)) == (8000, not flags)
    assert keys["window"]["length"] == (40 if "window" in flags else 48)
    late, noisy = slice(4000, None), soundfile.read("noisy.wav")[0]
    gain = snr(CLEAN[late], denoised("--design voice.toml")[late]) - snr(CLEAN[late], noisy[late])
    assert gain > 2


def test_a_ulv_tracker_s_design_denoises_too():
    keys = 'name = "t"\nalgorithm = "ulv"\nchannels = 8\nthreshold = 0.196\n'
    tables = '[window]\nkind = "exponential"\nlength = 48\n[fixed]\nword_bits = 18'
    Path("tracker.toml").write_text(keys + tables)
    np.testing.assert_array_equal(denoised("--design tracker.toml"), denoised(DESIGN))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("denoise noisy.wav noisy.wav", "noisy.wav"),
        ("denoise noisy.wav out.mp3", ".flac"),
        ("denoise missing.wav out.wav", "missing.wav"),
        ("denoise noisy.wav out.wav --noise noise.wav --noise-level 1", "given twice"),
        ("denoise noisy.wav out.wav --noise-range 0.5s 9s", "within it"),
        ("denoise noisy.wav out.wav --noise fast.wav", "Resample"),
        ("denoise noisy.wav out.wav --engine c", "--design"),
        (f"denoise noisy.wav out.wav {DESIGN} --engine modle", "Did you mean model"),
        (f"denoise noisy.wav out.wav {DESIGN} --order 8", "fixes its method"),
        (f"denoise noisy.wav out.wav {DESIGN} --track --noise-level 0.1", "finds its own noise"),
        (f"denoise noisy.wav out.wav {DESIGN} --gain mls", "gain"),
        ("init noisy.wav --algorithm denoiser --out d.toml --window-kind sliding", "exponential"),
        ("init noisy.wav --algorithm denoiser --out d.toml --noise fast.wav", "Resample"),
        ("verify design.toml noisy.wav --agreement 0.9", "Leave it out"),
    ],
)
def test_bad_input_is_explained_and_changes_nothing(line, message, capsys):
    soundfile.write("fast.wav", white(4000), 16_000)
    Path("out.wav").write_text("earlier")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert run(line) == 2
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_the_c_engine_writes_the_model_s_file():
    np.testing.assert_array_equal(denoised(f"{DESIGN} --engine c"), denoised(DESIGN))


def test_verify_checks_the_files_as_they_stand(capsys):
    assert run("generate design.toml --out voice") == 0
    assert run("verify design.toml noisy.wav --dir voice --engine c") == 0
    assert "6,000 recorded samples" in capsys.readouterr().out
    edit("voice/c/voice.c", "ratio * ratio", "ratio * 200")
    assert run("verify design.toml --dir voice --engine c") == 1
    assert "first difference at sample" in capsys.readouterr().out


def test_verify_refuses_words_that_are_too_short(capsys):
    edit("design.toml", "word_bits = 18", "word_bits = 9")
    assert run("verify design.toml --engine model") == 1
    assert "Raise fixed.word_bits" in capsys.readouterr().out


@pytest.mark.slow
def test_verify_runs_the_verilog_and_its_bench(capsys):
    edit("design.toml", "taps = 8", "taps = 3")
    assert run("generate design.toml --out voice") == 0
    assert run("verify design.toml --dir voice --engine icarus") == 0
    assert "passed  cocotb bench" in capsys.readouterr().out
    edit("voice/rtl/voice_averager.v", "oldest + product_reg", "oldest - product_reg")
    assert run("verify design.toml --dir voice --engine icarus") == 1


@pytest.mark.slow
def test_cost_counts_instructions(capsys):
    assert run("cost design.toml --target cortex-m55 --json") == 0
    cost = json.loads(capsys.readouterr().out)
    assert 1000 < cost["instructions_per_snapshot"] < cost["worst_instructions"]
    assert 500 < cost["ram_bytes"] < 2000
