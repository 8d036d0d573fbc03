import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from rotarray.design import design_text
from rotarray_flow import demo, doctor, generate
from rotarray_flow.cli import main
from support.browser import seen_in_a_browser
from support.tracker_designs import make_design

DESIGN = make_design(channels=3)


@pytest.fixture
def design(tmp_path):
    path = tmp_path / "design.toml"
    path.write_text(design_text(DESIGN))
    return str(path)


def test_help_loads_no_numerical_library():
    script = "import sys; from rotarray_flow.cli import main; main(['--help']); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "verify" in printed
    assert not {"numpy", "pydantic", "numba", "jinja2"} & set(printed)


def test_explain_gives_each_format_with_its_reason(design, capsys):
    assert main(["explain", design, "--json"]) == 0
    derived = json.loads(capsys.readouterr().out)
    assert derived["factor"]["value"] == "Q6.18 (fxp-s24/18)"
    assert derived["refresh"]["value"] == "every 64"
    assert all(row["reason"] for row in derived.values())


def test_doctor_tells_a_missing_tool_from_a_present_one(tmp_path, monkeypatch, capsys):
    (tmp_path / "iverilog").write_text("#!/bin/sh\necho Icarus Verilog version 12.3\n")
    (tmp_path / "iverilog").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    versions = {tool.name: tool.version for tool in doctor()}
    assert (versions["iverilog"], versions["qemu-system-arm"]) == ("12.3", None)
    assert main(["doctor"]) == 0
    assert "apt install qemu-system-arm" in capsys.readouterr().out


def test_a_missing_compiler_exits_with_2_and_says_how_to_get_it(design, monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CC", raising=False)
    assert main(["verify", design, "--engine", "c"]) == 2
    assert "apt install gcc" in capsys.readouterr().err


def test_generate_gives_the_same_bytes_in_any_process_and_folder(design, tmp_path):
    files = generate(design, tmp_path / "first")
    program, second = Path(sys.executable).with_name("rotarray"), tmp_path / "deuxième essai"
    environment = os.environ | {"PYTHONHASHSEED": "7", "PYTHONIOENCODING": "ascii"}
    subprocess.run([program, "generate", design, "--out", second], env=environment, check=True)
    names = [path.relative_to(tmp_path / "first").as_posix() for path in files]
    assert {"README.md", "c/tracker.c", "c/tracker.h", "rtl/tracker.v"} <= set(names)
    for name, path in zip(names, files, strict=True):
        assert (second / name).read_bytes() == path.read_bytes(), name


def test_generate_keeps_an_edited_file(design, tmp_path, capsys):
    generate(design, tmp_path / "out")
    (tmp_path / "out/c/tracker.c").write_text("mine")
    assert main(["generate", design, "--out", str(tmp_path / "out")]) == 2
    assert "c/tracker.c" in capsys.readouterr().err
    assert (tmp_path / "out/c/tracker.c").read_text() == "mine"


@pytest.mark.slow
def test_the_demo_checks_c_and_verilog_and_plots(tmp_path):
    result = demo(tmp_path / "démo ici")
    assert result.verdict, str(result.verdict)
    passed = {check.name for check in result.verdict.checks if check.status == "passed"}
    assert {"c against the model", "verilator against the model"} <= passed
    assert {"directions", "beam"} <= passed and (result.generated / "rtl" / "finder.v").exists()
    assert all(rate.snapshots_per_second > 1e5 for rate in result.rates)
    assert result.plot.read_bytes().startswith(b"\x89PNG")
    seen = seen_in_a_browser(result.report.read_text("utf-8"))
    assert "Passed" in seen["verdict"] and len(seen["ink"]) == 1 and "rotarray doa" in seen["text"]
    assert main(["doa", str(result.recording), "--spacing", "0.5"]) == 0


@pytest.mark.parametrize(
    ("module", "outcome"),
    [("rotarray_flow.cli.process", "raise"), ("cyclopts", "raise"), ("numpy", "raise ImportError")],
)
def test_ctrl_c_during_an_import_gives_no_traceback(design, module, outcome):
    script = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
from rotarray_flow.cli import main
assert not {{"cyclopts", "lazy_loader", "rotarray"}} & set(sys.modules)
def interrupt(event, arguments):
    if event == "import" and arguments[0] == {module!r}:
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            {outcome}
sys.addaudithook(interrupt)
sys.exit(main())
"""
    command = [sys.executable, "-c", script, "explain", design]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert ended.returncode == 130
    assert ended.stderr == "error: interrupted; no output is left half written\n"
