"""No command and no function writes over a file that it reads."""

import inspect
import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
import soundfile

import rotarray_flow
from rotarray import InputError, load_design
from rotarray.recordings import open_recording
from rotarray.support.files import write_text
from rotarray.support.guard import guarded
from rotarray_flow.cli import commands, main

TRACKER = """name = "t"
algorithm = "surv"
channels = 2
complex = true
threshold = 0.5
window = {kind = "sliding", length = 8}
"""
OUTPUT_NAMES = {"out", "plot", "analysis", "firmware"}


@pytest.fixture(autouse=True)
def _inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    noise = np.random.default_rng(0).normal(0, 0.1, (2000, 2))
    np.savez("noise.npz", noise=noise)
    np.save("factor.npy", np.eye(2))
    np.save("kernel.npy", [1, 0.5])
    np.save("signal.npy", noise[:16, 0])
    np.savetxt("places.csv", [[0, 0], [0.5, 0]], delimiter=",")
    np.savetxt("gains.csv", [[1, 0], [0, 1]], delimiter=",")
    soundfile.write("speech.wav", noise[:, 0], 8000)
    soundfile.write("hiss.wav", noise[:, 1], 8000)
    (noise + 0j).astype(np.complex64).tofile("x.sigmf-data")
    overall = {"core:datatype": "cf32_le", "core:num_channels": 2}
    Path("x.sigmf-meta").write_text(json.dumps({"global": overall}))
    Path("noisy.toml").write_text(TRACKER + 'noise = {recording = "noise.npz"}')
    Path("factored.toml").write_text(TRACKER + 'noise = {factor = "factor.npy"}')
    Path("toeplitz.toml").write_text('name = "t"\nalgorithm = "toeplitz"\norder = 4')
    Path("denoiser.toml").write_text(
        'name = "d"\nalgorithm = "denoiser"\nnoise = {recording = "hiss.wav"}'
    )


SIGMF = ("x.sigmf-meta", "x.sigmf-data")
NOISY = ("noisy.toml", "noise.npz")
# Each command, the name that it would write, and the files that it reads.
CASES = [
    ("track noisy.toml x.sigmf-meta --out o.npz", "o.npz", NOISY + SIGMF),
    ("track factored.toml x.sigmf-data --out o.npz", "o.npz", ("factor.npy", *SIGMF)),
    ("track toeplitz.toml kernel.npy --out o.npz", "o.npz", ("toeplitz.toml", "kernel.npy")),
    ("init x.sigmf-meta --noise noise.npz --out o --force", "o", ("noise.npz", *SIGMF)),
    ("init x.sigmf-data --raw-type cf32 --raw-channels 2 --out o --force", "o", SIGMF),
    ("init x.sigmf-meta --out d.toml --plot o.png", "o.png", SIGMF),
    ("explore noisy.toml x.sigmf-meta --out .", "points.csv", NOISY + SIGMF),
    ("explore toeplitz.toml kernel.npy --out .", "report.html", ("toeplitz.toml", "kernel.npy")),
    ("generate denoiser.toml --out .", "README.md", ("denoiser.toml", "hiss.wav")),
    ("doa x.sigmf-meta --design noisy.toml --spacing 0.5 --out o.csv", "o.csv", NOISY + SIGMF),
    ("doa x.sigmf-meta --positions places.csv --plot o.svg", "o.svg", ("places.csv", *SIGMF)),
    ("doa x.sigmf-meta --spacing 0.5 --gains gains.csv --out o.csv", "o.csv", ("gains.csv",)),
    (
        "calibrate x.sigmf-meta --positions places.csv --angle 0 --out o.csv",
        "o.csv",
        ("places.csv", *SIGMF),
    ),
    ("denoise speech.wav o.wav --design denoiser.toml", "o.wav", ("speech.wav", "hiss.wav")),
    ("denoise speech.wav a.wav --noise hiss.wav --plot o.png", "o.png", ("hiss.wav",)),
    ("deconvolve kernel.npy x.sigmf-meta --tolerance 1e-3 --out o.npy", "o.npy", SIGMF),
]


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize(("command", "output", "inputs"), CASES)
def test_an_output_that_is_an_input_under_another_name_is_refused(
    command, output, inputs, link, capsys
):
    for source in inputs:
        link(source, output)
        before = everything()
        assert main(command.split()) == 2
        assert re.search("also an input|did not write", capsys.readouterr().err), source
        assert everything() == before
        Path(output).unlink()


def test_every_command_that_writes_is_tried_above():
    modules = Path(commands.__file__).parent.glob("[a-z]*.py")
    writers = {path.stem for path in modules if "\n    out: " in path.read_text("utf-8")}
    assert writers - {"demo"} <= {command.split()[0] for command, _, _ in CASES}


@pytest.mark.parametrize("out", ["noise.npz", "missing/../noise.npz"])
def test_a_design_protects_the_files_that_it_names(out):
    for design in ("noisy.toml", load_design("noisy.toml")):
        with pytest.raises(InputError, match="also an input"):
            rotarray_flow.save_track(design, np.zeros((8, 2)), out)


def test_an_open_recording_protects_its_files():
    with pytest.raises(InputError, match="also an input"):
        rotarray_flow.init(
            open_recording("x.sigmf-meta").excerpt(0, 500), "x.sigmf-data", force=True
        )


def test_one_of_our_own_files_is_kept_too_once_it_is_an_input():
    rotarray_flow.generate("toeplitz.toml", "out")

    @guarded
    def job():
        with pytest.raises(InputError):
            load_design("out/README.md")
        rotarray_flow.generate("denoiser.toml", "out")

    with pytest.raises(InputError, match=r"README\.md is also an input"):
        job()


def test_protection_ends_with_the_job():
    kept = open_recording("places.csv")
    guarded(write_text)("places.csv", "1.5")
    assert (kept.samples, open_recording("places.csv").samples) == (2, 1)


def test_every_public_function_that_writes_is_a_guarded_job():
    for name in set(rotarray_flow.__all__) - {"demo"}:  # The demo reads only what it wrote.
        function = getattr(rotarray_flow, name)
        if inspect.isfunction(function) and OUTPUT_NAMES & {
            *inspect.signature(function).parameters
        }:
            assert function.__code__ is guarded(print).__code__, f"{name} needs @guarded"
