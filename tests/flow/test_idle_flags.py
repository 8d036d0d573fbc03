"""No command silently ignores a flag."""

import shutil
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
import soundfile

from rotarray import DenoiseOptions, RotarrayWarning
from rotarray_flow.cli import main
from rotarray_flow.jobs import cost
from support.denoiser_cases import white
from support.tracker_designs import make_design

EXAMPLES = Path(__file__).parents[2] / "examples"
DENOISE = "denoise in.wav out.wav"
TRACKER = """name = "t"
algorithm = "surv"
channels = 4
complex = true
threshold = 0.5
[window]
kind = "sliding"
length = 8
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "denoiser.toml", "voice.toml")
    Path("t.toml").write_text(TRACKER)
    soundfile.write("in.wav", white(600, 0.05), 8000)
    np.save("x.npy", white((64, 4)) + 1j * white((64, 4), seed=1))
    np.save("kernel.npy", [1.0, 0.3])


@pytest.mark.parametrize("option", fields(DenoiseOptions), ids=lambda option: option.name)
def test_a_design_takes_a_method_s_flag_or_refuses_it_even_at_its_default(option, capsys):
    value = {"floor": 0.5, "track": "true", "block": 400}.get(option.name, option.default or 8)
    status = main(f"{DENOISE} --design voice.toml --{option.name}={value}".split())
    if option.name in ("floor", "track"):
        assert status == 0
        assert main(["denoise", "in.wav", "plain.wav", "--design", "voice.toml"]) == 0
        assert Path("out.wav").read_bytes() != Path("plain.wav").read_bytes()
    else:
        assert status == 2 and f"--{option.name} cannot be used" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        (f"{DENOISE} --noise in.wav --noise-level 1", "--noise"),
        (f"{DENOISE} --noise-range 0 500 --noise-level 1", "--noise-range"),
        (f"{DENOISE} --engine c", "--engine"),
        (f"{DENOISE} --design voice.toml --analysis a.png", "--analysis"),
        (f"{DENOISE} --window sliding --track", "--track"),
        (f"{DENOISE} --skip-rows 2", "--skip-rows"),
        ("doa x.npy --spacing 0.5 --pitch 0.1", "--pitch"),
        ("doa x.npy --spacing 0.5 --speed 340", "--speed"),
        ("doa x.npy --spacing 0.5 --design t.toml --window 8", "--window"),
        ("calibrate x.npy --angle 0 --out g.csv --spacing 0.5 --band 1 2", "--spacing"),
        ("init x.npy --out d.toml --noise x.npy --noise-level 1", "--noise-level"),
        ("init x.npy --out d.toml --clock-mhz 50", "--clock-mhz"),
        ("init in.wav --out d.toml --algorithm denoiser --target rv32", "--target"),
        ("explore t.toml x.npy --out study --snr 10", "--snr"),
        ("explore t.toml --out study --output-error 1", "--output-error"),
        ("explore voice.toml in.wav --out study --agreement 0.9", "--agreement"),
        ("verify t.toml --agreement 0.9", "--agreement"),
    ],
)
def test_flags_that_exclude_each_other_are_refused(line, flag, capsys):
    assert main(line.split()) == 2
    assert flag in capsys.readouterr().err.rpartition("error:")[2]


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        (f"{DENOISE} --noise-level 0.02 --gain mv --suppression 2", "--suppression"),
        (f"{DENOISE} --noise-level 0.02 --rank 3 --safety=2", "--safety"),
        ("deconvolve kernel.npy in.wav --stop 32 --tolerance 0.1 --out r.npy --name f", "--name"),
        ("track voice.toml in.wav --out t.npz --every 5", "--every"),
        # These warn before the work, which a missing file then spares the test.
        ("doa none.wav --pitch 0.1 --band 1000 3000 --keep-offsets", "--keep-offsets"),
        ("explore none.toml --out study --spacing 0.5", "--spacing"),
        ("explore none.toml x.npy --out study --seed 0", "--seed"),
        ("explore none.toml --out study --columns 1", "--columns"),
        ("verify none.toml --start 5", "--start"),
        ("cost none.toml --target rv32 --sample-rate 8000", "--sample-rate"),
    ],
)
def test_a_flag_with_no_effect_draws_a_warning(line, flag, capsys):
    assert main(line.split()) == (2 if "none." in line else 0)
    assert f"warning: {flag} " in capsys.readouterr().err


def test_flags_that_go_together_draw_none(capsys):
    assert main(f"{DENOISE} --noise-level 0.02 --suppression 3 --safety 2 --stop 500".split()) == 0
    assert main(f"{DENOISE} --design voice.toml --gain ls".split()) == 0
    assert "warning" not in capsys.readouterr().err


def test_an_fpga_s_cost_says_that_it_reads_no_recording():
    too_large = make_design(channels=32, complex=True)  # So that nothing is synthesised.
    with pytest.warns(RotarrayWarning, match="recording has no effect"):
        assert cost.cost(too_large, "x.npy", target="ice40").is_estimate
