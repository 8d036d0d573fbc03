"""Running a generated folder's plain Verilog bench, with the files that its list names."""

from collections.abc import Mapping
from importlib.resources import files as package_files
from pathlib import Path

from rotarray.errors import CheckError
from rotarray_codegen.tools import run_tool, scratch_folder
from rotarray_hdl.simulators import icarus, verilator


def run_plain_bench(files: Mapping[str, str], name: str, simulator: str) -> str:
    """The bench's line that starts with PASS; anything else raises `CheckError`."""
    top, bench = f"{name}_tb", f"tb/{name}_tb.v"
    listed = [*files[f"{name}.f"].split(), bench]
    if absent := [path for path in listed if path not in files]:
        raise CheckError(f"{name}.f names {absent[0][:80]}, which is not among the Verilog files")
    sources = {path: files[path] for path in listed}
    if simulator == "icarus":
        command = icarus.build(sources, top)
    else:
        main = (package_files(__package__) / "templates" / "timed.cpp").read_text("utf-8")
        options, flags = ["--timing", "--timescale", "1ns/1ps"], ["-std=c++20", "-O0"]
        command = [str(verilator.build(sources, top, main, options=options, flags=flags))]
    with scratch_folder() as scratch:
        Path(scratch, "tb").mkdir()
        for path in (path for path in files if path.endswith(".hex")):
            Path(scratch, path).write_text(files[path], "utf-8")
        log = run_tool(command, what=f"{bench} under {simulator}", cwd=Path(scratch))
    verdicts = [line for line in log.splitlines() if line.startswith(("PASS", "FAIL"))]
    if [line[:4] for line in verdicts] != ["PASS"]:
        raise CheckError(f"{bench} under {simulator} did not pass: {log.strip()[-500:]}")
    return verdicts[0]
