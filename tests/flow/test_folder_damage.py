"""`verify --dir` cannot pass by mistake: each file is run, or is named as not used."""

import re
from fnmatch import fnmatch

import pytest

from rotarray.errors import CheckError
from rotarray_flow import generate, verify
from rotarray_flow.jobs.verify import benches as bench_checks
from rotarray_flow.jobs.verify import checks
from rotarray_hdl.simulators import benches
from support.block_table import make_block

TUNED = {"dsp": "cortex-m4", "helium": "cortex-m55", "neon": "cortex-a"}


@pytest.fixture
def made(tmp_path, request):
    block = make_block(getattr(request, "param", "toeplitz"))
    paths = generate(block.design, tmp_path)
    return block, tmp_path, [path.relative_to(tmp_path).as_posix() for path in paths]


def failures(block, folder, engine):
    verdict = verify(block.design, folder=folder, engines=[engine])
    found = {check.name: check.detail for check in verdict.checks if check.status == "failed"}
    assert bool(verdict) != bool(found)
    return found


def run_once(monkeypatch, owner, name, key):
    """What passed need not run again until a file that it reads has changed."""
    real, passed = getattr(owner, name), {}

    def remembering(*arguments):
        known = repr(key(*arguments))
        if known not in passed:
            passed[known] = real(*arguments)
        return passed[known]

    monkeypatch.setattr(owner, name, remembering)


def expected_failure(path, name):
    """The engine to choose, and a pattern for the check that must fail; None if none uses it."""
    if path.startswith("c/"):
        tuned = TUNED.get(path.rpartition("_")[2].removesuffix(".h"))
        return "c", f"{tuned or '.*'} against the model"
    if path == "example/main.c" or path.startswith("driver/"):
        return "c", "the example and the driver"
    if path.startswith("rtl/"):
        return "icarus", "icarus against the model"
    if fnmatch(path, "tb/*.hex") or path in (f"tb/{name}_tb.v", f"{name}.f"):
        return "icarus", "plain bench under icarus"
    if path.startswith("tb/") and path not in ("tb/run.py", "tb/Makefile"):
        return "icarus", "cocotb benches under icarus"
    return None


@pytest.mark.slow
@pytest.mark.parametrize("made", ["tracker", "toeplitz", "denoiser"], indirect=True)
def test_damage_to_each_file_fails_the_engine_that_uses_it(made, monkeypatch):
    block, folder, paths = made

    def sources(trial):
        pattern = "rtl/*" if trial.name == "icarus" else "c/*"
        return trial.name, [path.read_bytes() for path in sorted(folder.glob(pattern))]

    def bench_inputs(files, bench, *_):
        named = [path for path in files if path[3:].removesuffix(".py") in files[bench]]
        return [files[path] for path in (bench, *named)]

    def plain_inputs(files, *_):
        return [text for path, text in files.items() if path.endswith((".hex", ".v", ".f"))]

    monkeypatch.setattr(checks, "_EFFORT", {})
    monkeypatch.setattr(checks, "_USUAL_EFFORT", 20)
    run_once(monkeypatch, type(block), "accuracy", lambda *_: None)
    run_once(monkeypatch, checks, "equal_bits", sources)
    run_once(monkeypatch, benches, "_run", bench_inputs)
    run_once(monkeypatch, bench_checks, "run_plain_bench", plain_inputs)

    verdict = verify(block.design, folder=folder, engines=["c", "icarus"])
    assert verdict, str(verdict)
    account = verdict.checks[-1]
    unused = account.detail.partition("do not use ")[2].split(", ")
    assert account.figures["run"] + len(unused) == len(paths)
    for path in paths:
        if (expected := expected_failure(path, block.name)) is None:
            assert path in unused
            continue
        assert path not in unused or path.startswith("c/")
        sound = (folder / path).read_bytes()
        (folder / path).write_text("#error damaged\n" if path[-2:] in (".c", ".h") else "damaged\n")
        found = failures(block, folder, expected[0])
        assert any(re.fullmatch(expected[1], name) for name in found), (path, found)
        (folder / path).write_bytes(sound)


@pytest.mark.parametrize(
    ("path", "engine"),
    [("tb/test_array.py", "icarus"), ("tb/schur_tb.v", "icarus"), ("example/main.c", "c")],
)
def test_a_missing_file_fails_with_or_without_the_manifest(made, monkeypatch, path, engine):
    block, folder, _ = made
    monkeypatch.setattr(checks, "equal_bits", lambda trial: ("", {}))
    monkeypatch.setattr(benches, "_run", lambda *_: [])
    (folder / path).unlink()
    assert f"missing: {path}" in failures(block, folder, engine)["generated files"]
    (folder / ".rotarray-files.json").unlink()
    assert f"missing: {path}" in failures(block, folder, engine)["generated files"]


def test_a_failed_cocotb_bench_fails_the_verdict(made):
    block, folder, _ = made
    bench = folder / "tb" / "test_array.py"
    bench.write_text(bench.read_text("utf-8").replace("(found ^ wanted)", "(found ^ wanted ^ 1)"))
    found = failures(block, folder, "icarus")
    assert list(found) == ["cocotb benches under icarus"]
    assert "and the model has" in found["cocotb benches under icarus"]


def test_a_vector_that_was_changed_fails_even_where_no_bench_would_notice(made, monkeypatch):
    block, folder, _ = made
    monkeypatch.setattr(benches, "_run", lambda *_: [])
    vector = folder / "tb" / "schur_samples_shift.hex"
    lines = vector.read_text("utf-8").splitlines()
    vector.write_bytes("\r\n".join([*lines, ""]).encode())
    assert not failures(block, folder, "icarus")
    vector.write_text("\n".join([lines[0], "0", *lines[2:], ""]))
    assert list(failures(block, folder, "icarus")) == ["generated files"]


@pytest.mark.slow
def test_the_plain_bench_runs_under_verilator_too(made):
    block, folder, paths = made
    files = {path: (folder / path).read_text("utf-8") for path in paths}
    assert bench_checks.run_plain_bench(files, block.name, "verilator").startswith("PASS")
    results = files["tb/schur_results.hex"]
    files["tb/schur_results.hex"] = f"{results[:-2]}{int(results[-2], 16) ^ 1:x}\n"
    with pytest.raises(CheckError, match="FAIL: beat"):
        bench_checks.run_plain_bench(files, block.name, "verilator")
