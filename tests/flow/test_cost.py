import json
from pathlib import Path

import numpy as np
import pytest

from rotarray.blocks.tracker.plan import Plan
from rotarray.design import design_text
from rotarray.scenes import switching_scene
from rotarray_flow import cost
from rotarray_flow.cli import main
from rotarray_flow.jobs.cost import FpgaCost, summary
from rotarray_hdl.blocks.tracker.timing import cycles_per_snapshot
from support.tracker_designs import make_design

SCENE = switching_scene(632, is_complex=False)
ARRAY8 = make_design(
    channels=8,
    complex=False,
    threshold=SCENE.threshold,
    **{"window.length": 32, "fixed.word_bits": 32},
)


@pytest.fixture(autouse=True)
def design_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("design.toml").write_text(design_text(ARRAY8))


@pytest.mark.parametrize(("target", "budget"), [("cortex-m4", 7000), ("cortex-m55", 4000)])
def test_the_reference_design_keeps_to_its_budgets(target, budget, capsys):
    np.save("scene.npy", SCENE.samples)
    arguments = ["design.toml", "scene.npy", "--target", target, "--clock-mhz", "80", "--json"]
    assert main(["cost", *arguments]) == 0
    report = json.loads(capsys.readouterr().out)
    mean = report["instructions_per_snapshot"]
    assert budget / 2 < mean <= budget
    assert report["worst_instructions"] > mean
    longest = report["bound_instructions"] or report["worst_instructions"]
    assert longest >= report["worst_instructions"]
    assert report["snapshots_per_second"] == pytest.approx(80e6 / longest)
    assert report["mean_snapshots_per_second"] == pytest.approx(80e6 / mean)
    assert 2048 < report["code_bytes"] <= 8000
    # Two states of two matrices, and the window.
    assert 4 * 64 * 4 + 32 * 8 * 2 < report["ram_bytes"] <= 4000 - report["stack_bytes"]
    assert report["calls"] == []


def test_without_a_recording_the_scene_runs_and_bands_add_ram():
    one, three = (cost(ARRAY8.changed({"bands": n}), target="cortex-m55") for n in (1, 3))
    recorded = cost(ARRAY8, SCENE.samples, target="cortex-m55")
    assert one.instructions_per_snapshot == pytest.approx(recorded.instructions_per_snapshot, 0.05)
    assert three.ram_bytes == 3 * one.ram_bytes
    assert "at one instruction a cycle" in summary(one)


def test_a_recording_that_never_moves_the_window_gets_a_warning():
    with pytest.warns(UserWarning, match="Give more than 32"):
        assert cost(ARRAY8, SCENE.samples[:20], target="cortex-m55").snapshots == 20


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--target cortex-m5", "Did you mean cortex-m55"),
        ("--target host", "Choose from cortex-m4"),
        ("--target rv32 --compiler gcc", "cortex-m4 and cortex-m55 only"),
        ("--target ecp5 --compiler gcc", "needs no C compiler"),
        ("--target rv32 --clock-mhz 0", "above 0"),
        ("--target rv32 --clock-mhz nan", "above 0"),
        ("missing.npy --target rv32", "missing.npy"),
    ],
)
def test_bad_arguments(arguments, message, capsys):
    assert main(["cost", "design.toml", *arguments.split()]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("target", "line"),
    [("cortex-m55", "apt install qemu-system-arm"), ("hexagon", "apt install qemu-user")],
)
def test_a_missing_emulator_gets_its_install_line(target, line, monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    assert main(["cost", "design.toml", "--target", target]) == 2
    assert line in capsys.readouterr().err


def test_a_design_that_does_not_fit_says_what_is_short():
    result = FpgaCost("ice40", "a part", 9000, 1, 0, 0, None, 50.0, 9, {"LC": (9000, 7680)})
    assert "9,000 LC of 7,680" in summary(result)
    assert "snapshots/s" not in summary(result)


@pytest.mark.slow
def test_an_fpga(capsys):
    design = make_design(channels=2, complex=False, **{"fixed.word_bits": 8, "fixed.input_bits": 8})
    Path("design.toml").write_text(design_text(design))
    assert main(["cost", "design.toml", "--target", "ecp5", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert min(report[key] for key in ("luts", "flip_flops", "dsps", "fmax_mhz")) > 0
    assert report["cycles_per_snapshot"] == cycles_per_snapshot(Plan(design))
