import json
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg

from rotarray.blocks.toeplitz import ToeplitzModel, load_toeplitz_design
from rotarray.blocks.toeplitz.runners import FixedRunner
from rotarray.linalg.toeplitz import paper
from rotarray_flow.cli import main
from support.browser import seen_in_a_browser

DESIGN = (
    'name = "paper"\nalgorithm = "toeplitz"\norder = 3\nshift = 0.1\n[fixed]\ninteger_bits = 3\n'
)
ROWS = np.array([paper.SHIFT_EXAMPLE, [0.5, 0.2, 0.1]])


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("design.toml").write_text(DESIGN)
    Path("plain.toml").write_text(DESIGN.replace("0.1", "0"))
    np.save("rows.npy", ROWS)


@pytest.fixture
def run(capsys):
    def run(line, status=0):
        found = main([*line.split(), "--json"])
        printed = capsys.readouterr()
        assert found == status, printed
        return json.loads(printed.out) | {"messages": printed.err}

    return run


def details(result):
    return {check["name"]: check["detail"] for check in result["checks"]}


@pytest.mark.parametrize("engine", ["float", "model", "c", "icarus"])
def test_track_stores_the_factors(run, engine):
    result = run(f"track design.toml rows.npy --engine {engine} --out factors.npz")
    assert [result[key] for key in ("matrices", "indefinite", "overflows")] == [2, 1, 0]
    stored = np.load("factors.npz")
    assert set(stored) == {"format", "R", "signs", "reflection", "overflow", "singular"}
    for row, triangle, signs in zip(ROWS, stored["R"], stored["signs"], strict=True):
        product = triangle.T @ np.diag(signs) @ triangle
        tolerance = 1e-12 if engine == "float" else 2e-5
        expected = scipy.linalg.toeplitz(row) + 0.1 * np.eye(3)
        np.testing.assert_allclose(product, expected, rtol=0, atol=tolerance)


@pytest.mark.parametrize("text", ["0.5,0.2\n", "0.5\n0.2\n", "0.5,0.2,0\n", "0.5\n0.2\n0\n"])
def test_a_kernel_may_be_a_row_or_a_column_and_leave_out_its_zeros(run, text):
    Path("kernel.csv").write_text(text)
    assert "warning" not in run("track design.toml kernel.csv --out factors.npz")["messages"]
    expected = ToeplitzModel(load_toeplitz_design("design.toml")).factor([[0.5, 0.2, 0]])
    np.testing.assert_array_equal(np.load("factors.npz")["R"], expected.R, strict=True)


def test_a_flag_is_a_warning_in_track_and_a_failure_in_verify(run):
    result = run("track plain.toml rows.npy --out factors.npz")
    assert result["overflows"] == 1 and "rotarray explore" in result["messages"]
    result = run("verify plain.toml rows.npy --engine model", status=1)
    assert details(result)["model's flags"].startswith("1 of 2 recorded matrices raise a flag")


def test_generate_and_then_verify_the_files_as_they_stand(run):
    written = run("generate design.toml --out made")["files"]
    assert {"README.md", "c/paper.c", "rtl/paper.v", "tb/test_array.py"} <= set(written)
    result = run("verify design.toml rows.npy --dir made --engine c")
    assert [check["status"] for check in result["checks"]] == ["passed"] * 4

    for path, old, new in (
        (Path("made/c/paper.c"), "(INT64_C(1) << (shift - 1))", "0"),
        (Path("made/rtl/paper_rotator.v"), "+ HALF - ", "- "),
    ):
        path.write_text(path.read_text().replace(old, new))
    found = details(run("verify design.toml --dir made --engine c --engine icarus", status=1))
    for engine in ("c", "icarus"):
        assert "corner cases: first difference at matrix" in found[f"{engine} against the model"]


@pytest.mark.slow
def test_verify_runs_the_bench(run):
    result = run("verify design.toml rows.npy --engine icarus")
    assert [check["status"] for check in result["checks"]] == ["passed"] * 4
    assert "cocotb benches under icarus" in details(result)


def test_verify_finds_a_model_that_strays(run, monkeypatch):
    sound = FixedRunner._run

    def straying(*arguments):
        codes = sound(*arguments)
        return codes | {"R": codes["R"] + 8}

    monkeypatch.setattr(FixedRunner, "_run", straying)
    found = details(run("verify design.toml --engine model", status=1))
    assert "times the error bound" in found["model against floating point"]


def test_explore_finds_the_shortest_words(run):
    result = run("explore plain.toml rows.npy --out study")
    assert (result["integer_bits"], result["reflection_integer_bits"]) == (7, 11)
    assert result["largest_word"] == pytest.approx(35.8, abs=0.05)
    assert result["shifts"][-1]["shift"] == 0.1
    assert result["shifts"][-1]["word_bits"] < result["word_bits"] - 2
    assert result["verdict"] in seen_in_a_browser(Path("study/report.html").read_text())["verdict"]

    def meets(design):
        factors = ToeplitzModel(design).factor(ROWS[0])
        error = factors.R.T @ np.diag(factors.signs) @ factors.R - scipy.linalg.toeplitz(ROWS[0])
        return not factors.flagged and np.abs(error).max() <= 1e-4

    chosen = load_toeplitz_design("study/design.toml")
    assert meets(chosen) and chosen.fixed.word_bits == result["word_bits"]
    for key in ("word_bits", "integer_bits", "reflection_integer_bits"):
        assert not meets(chosen.changed({f"fixed.{key}": result[key] - 1}))


def test_explore_names_a_shift_for_example_2(run):
    Path("plain.toml").write_text('name = "blur"\nalgorithm = "toeplitz"\norder = 150\n')
    np.save("<b>.npy", paper.example_row(2)[:9])
    result = run("explore plain.toml <b>.npy --out study", status=1)
    assert result["word_bits"] is None and result["largest_word"] > 1e6
    assert "Shift 1e-05 needs" in result["verdict"] and "full_scale" in result["messages"]
    assert "&lt;b&gt;.npy" in Path("study/report.html").read_text()
    assert not Path("study/design.toml").exists()


def test_explore_says_when_there_is_no_factorisation(run):
    np.save("rows.npy", np.ones(3))
    assert "is singular" in run("explore plain.toml rows.npy --out study", status=1)["verdict"]


@pytest.mark.slow
def test_cost_on_a_processor(run):
    result = run("cost design.toml rows.npy --target cortex-m4")
    assert result["snapshots"] == 2 and 300 < result["instructions_per_snapshot"] < 2000


@pytest.mark.slow
def test_cost_on_an_fpga(run):
    Path("design.toml").write_text(DESIGN + "word_bits = 10\n[hdl]\ncells = 1\n")
    result = run("cost design.toml --target xc7")
    assert result["cycles_per_snapshot"] == 54 and result["luts"] > 100 and result["dsps"] >= 3


@pytest.mark.parametrize(
    ("rows", "line", "message"),
    [
        (ROWS.T, "track design.toml rows.npy --out out.npz", "--channels-in rows"),
        (np.ones(4), "track design.toml rows.npy --out out.npz", "at most 3 entries"),
        (ROWS * 1j, "track design.toml rows.npy --out out.npz", "complex"),
        (ROWS * [1, np.nan, 1], "track design.toml rows.npy --out out.npz", "NaN"),
        (ROWS, "track design.toml rows.npy --out out.npz --engine modle", "Did you mean model"),
        (ROWS, "track design.toml rows.npy --out out.txt", ".npz"),
        (ROWS, "verify design.toml rows.npy --agreement 0.9", "Leave it out"),
        (ROWS, "explore design.toml --out out", "Name a kernel"),
        (ROWS * 50, "explore design.toml rows.npy --out out", "Set full_scale = 50.1"),
        (ROWS * 0, "explore design.toml rows.npy --out out", "only zeros"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(run, rows, line, message):
    np.save("rows.npy", rows)
    assert message in run(line, status=2)["error"]
    assert not list(Path().glob("out*"))
