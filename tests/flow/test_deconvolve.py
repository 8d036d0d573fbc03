import json
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg

import rotarray_flow
from rotarray.linalg.toeplitz import paper
from rotarray_flow.cli import main

ROW = paper.example_row(3)
BLURRED = paper.restoration_example()[1]
USUAL = "kernel.npy signal.npy --tolerance 1e-3 --out restored.npy"


@pytest.fixture(autouse=True)
def example_4(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("kernel.npy", ROW[:8])
    np.save("signal.npy", BLURRED)


def deconvolve(line):
    return main(["deconvolve", *line.split()])


def assert_restored(signals, row=ROW):
    inverse = scipy.linalg.pinv(scipy.linalg.toeplitz(row.conj(), row), atol=1e-3, rtol=0)
    np.testing.assert_allclose(np.load("restored.npy"), inverse @ signals, atol=1e-8, strict=True)


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_example_4_with_a_plot_and_c(capsys):
    assert deconvolve(f"{USUAL} --plot plot.png --firmware board --name lens --json") == 0
    summary = json.loads(capsys.readouterr().out)
    assert (summary["samples"], summary["signals"], summary["rank"]) == (120, 1, 73)
    assert_restored(BLURRED)
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")
    assert "void lens_restore(" in Path("board/c/lens.c").read_text()


def test_arrays_in_memory_with_more_signals_than_samples():
    signals = np.outer(BLURRED, np.linspace(1, 2, 130))
    rotarray_flow.deconvolve(list(ROW[:8]), signals, tolerance=1e-3, out="restored.npy")
    assert_restored(signals)


def test_many_complex_signals_and_a_complex_kernel():
    row = ROW * np.exp(0.4j * np.arange(120))
    signals = np.outer(BLURRED, np.exp(1j * np.arange(5)))
    np.save("kernel.npy", row)
    np.save("signal.npy", signals)
    assert deconvolve(f"{USUAL} --plot plot.svg") == 0
    assert_restored(signals, row)
    assert "first 4 of 5 signals" in Path("plot.svg").read_text()


@pytest.mark.parametrize("separator", [",", "\n", " "])
def test_text_files(separator):
    Path("kernel.csv").write_text(separator.join(map(repr, ROW[:8].tolist())))
    signals = np.c_[BLURRED, BLURRED[::-1]]
    np.savetxt("signal.csv", signals, delimiter=",")
    assert deconvolve("kernel.csv signal.csv --tolerance 1e-3 --out restored.npy") == 0
    assert_restored(signals)


def test_more_signals_than_samples():
    signals = np.random.default_rng(0).standard_normal((120, 300))
    np.save("signal.npy", signals)
    assert deconvolve(USUAL) == 0
    assert_restored(signals)


def test_a_signal_stored_as_a_row():
    np.save("signal.npy", BLURRED[np.newaxis])
    assert deconvolve(USUAL) == 0
    assert_restored(BLURRED)


def test_part_of_a_long_recording(capsys):
    np.save("signal.npy", np.pad(BLURRED, (10, 30_000)))
    assert deconvolve(USUAL) == 2
    assert "--start and --stop" in capsys.readouterr().err
    assert deconvolve(f"{USUAL} --start 10 --stop 130") == 0
    assert_restored(BLURRED)


@pytest.mark.parametrize(
    ("kernel", "warning"), [([0.25, 0.5, 0.25], "two-sided"), ([1e-4], "all zeros")]
)
def test_a_doubtful_kernel_warns(capsys, kernel, warning):
    np.save("kernel.npy", kernel)
    assert deconvolve(USUAL) == 0
    assert warning in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("signal.npy kernel.npy --tolerance 1e-3 --out restored.npy", "kernel first"),
        ("table.npy signal.npy --tolerance 1e-3 --out restored.npy", "one row or column"),
        ("zeros.npy signal.npy --tolerance 1e-3 --out restored.npy", "only zeros"),
        ("kernel.npy nan.npy --tolerance 1e-3 --out restored.npy", "NaN"),
        ("kernel.npy signal.npy --tolerance=-1 --out restored.npy", "at least 0"),
        ("kernel.npy signal.npy --tolerance 1e-3", "nothing to write"),
        ("kernel.npy signal.npy --tolerance 1e-3 --out signal.npy", "also an input"),
        ("kernel.npy signal.npy --tolerance 1e-3 --out restored.wav", "ends in .npy"),
        (f"{USUAL} --plot plot.txt", "ends in .png"),
        (f"{USUAL} --firmware board --name 2x", "not an identifier"),
        (f"{USUAL} --firmware mine", "did not write"),
    ],
)
def test_bad_input_changes_no_file(capsys, line, cause):
    np.save("table.npy", np.ones((8, 2)))
    np.save("zeros.npy", np.zeros(8))
    np.save("nan.npy", np.full(120, np.nan))
    np.save("restored.npy", [1.0])
    Path("mine").mkdir()
    Path("mine/README.md").write_text("notes")
    before = contents()
    assert deconvolve(line) == 2
    assert cause in capsys.readouterr().err
    assert contents() == before


def test_the_example_script(monkeypatch, capsys):
    script = Path(__file__).parents[2] / "examples" / "deconvolution.py"
    monkeypatch.setattr(sys, "argv", [str(script), "board"])
    runpy.run_path(str(script), run_name="__main__")
    lines = [line.split(": error ") for line in capsys.readouterr().out.splitlines()]
    errors = {line[0]: float(line[1]) for line in lines if len(line) == 2}
    assert 4 * errors["truncated VSV"] < errors["blurred"] < errors["plain inverse"]
    assert Path("board/c/deblur.c").is_file()
