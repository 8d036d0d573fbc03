import json
import re
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from rotarray import Model
from rotarray.blocks.tracker.engine import TrackerEngine
from rotarray.design import design_text
from rotarray.scenes import switching_scene
from rotarray_firmware.runner import CRunner
from rotarray_flow import generate, open_engine, verify
from rotarray_flow.cli import main
from support.tracker_designs import TRACKERS, hard_stimulus, make_design

FIRST_DIFFERENCE = r"first difference at snapshot \d+: (rank|overflow|basis|factor|output)"
SMALL = make_design(channels=3, complex=False, **{"fixed.word_bits": 16, "window.length": 4})


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def edit(folder, pattern, replacement, files):
    """Change the first match among the generated files."""
    path = next(p for p in sorted(folder.glob(files)) if re.search(pattern, p.read_text("utf-8")))
    path.write_text(re.sub(pattern, replacement, path.read_text("utf-8"), count=1), "utf-8")


def failure(design, folder, engine):
    verdict = verify(design, folder=folder, engines=[engine])
    assert not verdict
    (failed,) = [check for check in verdict.checks if check.status == "failed"]
    return failed.detail


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "générés ici"


def test_the_command_reports_each_check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    scene = switching_scene(400, channels=3, window=4, is_complex=False, sources=(1, 2))
    Path("design.toml").write_text(design_text(SMALL.changed({"threshold": scene.threshold})))
    np.save("scene.npy", scene.samples)
    assert (
        main(shlex.split("verify design.toml scene.npy --engine c --agreement 0.999 --json")) == 0
    )
    report = json.loads(capsys.readouterr().out)
    assert report["passed"]
    assert [(check["name"], check["status"]) for check in report["checks"]] == [
        ("model against the SVD", "passed"),
        ("model against floating point", "passed"),
        ("c against the model", "passed"),
    ]
    assert "all 400 recorded snapshots" in report["checks"][-1]["detail"]


@pytest.mark.filterwarnings("ignore:threshold")
def test_words_that_are_too_short_miss_the_agreement_or_get_a_warning():
    scene = switching_scene(1000, channels=3, window=4, is_complex=False, snr_db=40, sources=(1, 2))
    design = SMALL.changed({"threshold": scene.threshold, "fixed.word_bits": 10})
    assert not verify(design, scene.samples, engines=["model"], agreement=0.99)
    with pytest.warns(UserWarning, match="rotarray explore"):
        assert verify(design, scene.samples, engines=["model"]).checks[0].status == "noted"


C_CONSTANT = (r"(#define TRACKER_DEFAULT_THRESHOLD \D*)(\d+)", lambda m: f"{m[1]}{int(m[2]) + 1}")
C_BOUND = ("k < CHANNELS - 1", "k < CHANNELS - 2")
VERILOG_OPERATOR = (r"\+ ROUNDING", "- ROUNDING")


@pytest.mark.parametrize(
    ("tracker", "engine", "files", "change"),
    [
        ("sliding-surv", "c", "c/tracker.h", C_CONSTANT),
        ("sliding-surv", "icarus", "rtl/*_rotator.v", VERILOG_OPERATOR),
        slow("sliding-surv", "verilator", "rtl/*_rotator.v", VERILOG_OPERATOR),
        slow("exponential-surv", "c", "c/tracker.c", C_BOUND),
        slow("exponential-surv", "icarus", "rtl/*_rotator.v", VERILOG_OPERATOR),
        slow("ulv", "c", "c/tracker.h", C_CONSTANT),
        slow("ulv", "icarus", "rtl/*_rotator.v", VERILOG_OPERATOR),
    ],
)
def test_one_change_is_found_and_no_stale_build_hides_it(folder, tracker, engine, files, change):
    design = SMALL.changed(TRACKERS[tracker])
    generate(design, folder)
    open_engine(engine, design, folder).close()
    edit(folder, *change, files)
    assert re.search(FIRST_DIFFERENCE, failure(design, folder, engine))


@pytest.mark.parametrize(
    ("statement", "message"),
    [("oops", "building the C"), ("for (;;) {}", "hung"), ("__builtin_trap();", "crashed")],
)
def test_c_that_does_not_build_or_answer_fails(folder, monkeypatch, statement, message):
    if message == "hung":
        monkeypatch.setattr("rotarray_firmware.targets.process.PATIENCE", 0.5)
    generate(SMALL, folder)
    edit(folder, r"(void tracker_push\([^)]*\)\s*\{)", rf"\1 {statement}", "c/tracker.c")
    assert message in failure(SMALL, folder, "c")


@pytest.mark.parametrize("engine", ["c", "icarus"])
def test_an_empty_folder_fails(tmp_path, capsys, engine):
    (tmp_path / "design.toml").write_text(design_text(SMALL))
    assert main(["verify", f"{tmp_path}/design.toml", "--dir", str(tmp_path), "--engine", engine])
    assert "rotarray generate" in "".join(capsys.readouterr())


def test_another_designs_files_fail(folder):
    generate(SMALL.changed({"window.length": 5}), folder)
    assert re.search(FIRST_DIFFERENCE, failure(SMALL, folder, "c"))


def test_an_engine_that_gives_no_outputs_fails(monkeypatch):
    run = CRunner._run

    def mute(self, samples, save):
        return {name: words[:0] for name, words in run(self, samples, save).items()}

    monkeypatch.setattr(CRunner, "_run", mute)
    assert "rank has shape (0,)" in failure(SMALL, None, "c")


@pytest.mark.parametrize("signal", ["rank", "basis", "factor", "output"])
def test_a_wrong_model_fails_against_floating_point(monkeypatch, signal):
    push = TrackerEngine.push

    def halved(self, snapshots, every=None):
        trace = push(self, snapshots, every)
        values = getattr(trace, signal)
        return replace(trace, **{signal: (values / 2).astype(values.dtype)})

    monkeypatch.setattr(TrackerEngine, "push", halved)
    design = SMALL.changed({"output": "residual", "fixed.word_bits": 24})
    assert "where rounding allows" in failure(design, None, "model")


@pytest.mark.parametrize("tracker", [slow("sliding-surv"), slow("exponential-surv"), "ulv"])
def test_float32_c_is_held_to_floating_point(tracker):
    verdict = verify(
        make_design(**TRACKERS[tracker], **{"firmware.arithmetic": "float32"}), engines=["c"]
    )
    assert verdict
    assert verdict.checks[-1].name == "c against floating point"


@pytest.mark.parametrize("tracker", TRACKERS)
@pytest.mark.parametrize("engine", ["c", slow("icarus")])
def test_a_narrowed_format_raises_the_flag_at_the_models_snapshots(tracker, engine):
    design = SMALL.changed(TRACKERS[tracker] | {"fixed.factor_integer_bits": 2})
    samples = hard_stimulus(design, 100)
    expected = Model(design).push(samples, 1)
    with open_engine(engine, design) as running:
        trace = running.push(samples, 1)
    assert 0 < expected.overflow.sum() < len(samples)
    np.testing.assert_array_equal(trace.overflow, expected.overflow)
    np.testing.assert_array_equal(trace.factor, expected.factor)


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [("endmodule", "oops", "Icarus failed"), (r"\.clk\(clk\)", ".clk(1'b0)", "hung|an X")],
)
def test_verilog_that_does_not_build_or_answer_fails(folder, pattern, replacement, message):
    generate(SMALL, folder)
    edit(folder, pattern, replacement, "rtl/tracker.v")
    assert re.search(message, failure(SMALL, folder, "icarus"))
