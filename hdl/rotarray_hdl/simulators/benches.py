"""Running cocotb benches."""

import ast
import os
import shutil
import sys
from collections.abc import Mapping
from fnmatch import fnmatch
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from rotarray.errors import CheckError, MissingToolError
from rotarray_codegen.tools import SHOWN_LOG_LINES, run_tool, scratch_folder
from rotarray_hdl.simulators import icarus, verilator
from rotarray_hdl.simulators.sources import check_simulator, verilog_of

_TEST_FILTERS = ("COCOTB_TEST_FILTER", "COCOTB_TESTCASE", "TESTCASE")


def run_bench_files(
    files: Mapping[str, str], simulator: str, *, only: str = "*", coverage: Path | None = None
) -> list[str]:
    """Run each `tb/test_{only}.py` among a generated folder's files; name the tests that passed.

    Benches run in a copy of `tb/`. With `coverage`, Verilator writes each one's line counts there.
    """
    check_simulator(simulator)
    benches = sorted(name for name in files if fnmatch(name, f"tb/test_{only}.py"))
    if not benches:
        raise CheckError(f"there is no bench tb/test_{only}.py, so nothing was checked")
    return [test for bench in benches for test in _run(files, bench, simulator, coverage)]


def _run(files: Mapping[str, str], bench: str, simulator: str, coverage: Path | None) -> list[str]:
    try:
        top, module = _literal(files[bench], "TOPLEVEL"), Path(bench).stem
        parameters = _literal(files[bench], "PARAMETERS") or {}
    except (SyntaxError, ValueError) as error:
        raise CheckError(f"{bench} is not valid Python: {error}") from None
    if not isinstance(top, str):
        raise CheckError(f"{bench} is no bench: it does not set TOPLEVEL")
    if simulator == "icarus":
        command = _build_icarus(verilog_of(files), top, parameters)
    else:
        command = _build_verilator(verilog_of(files), top, parameters, coverage is not None)
    with scratch_folder() as scratch:
        folder = Path(scratch)
        for name, text in files.items():
            if Path(name).parent == Path("tb"):
                (folder / Path(name).name).write_text(text, "utf-8")
        environment = _environment(folder, top, module, simulator)
        what = f"{bench} under {simulator}"
        log = run_tool(command, what=what, cwd=folder, environment=environment)
        passed = _passed_tests(folder / "results.xml", what, log)
        if coverage is not None:
            shutil.copy(folder / "coverage.dat", coverage / f"{top}-{module}.dat")
    return [f"{module}.{test}" for test in passed]


def _literal(bench: str, name: str) -> Any:
    for statement in ast.parse(bench).body:
        if isinstance(statement, ast.Assign) and ast.unparse(statement.targets[0]) == name:
            return ast.literal_eval(statement.value)
    return None


def _build_icarus(sources: Mapping[str, str], top: str, parameters: Mapping[str, int]) -> list[str]:
    from cocotb_tools import config

    options = [f"-P{top}.{name}={value}" for name, value in parameters.items()]
    return icarus.build(sources, top, options=options, vpi=config.lib_entry("vpi", "icarus"))


def _build_verilator(
    sources: Mapping[str, str], top: str, parameters: Mapping[str, int], coverage: bool
) -> list[str]:
    from cocotb_tools import config

    verilator.require_cocotb_support()
    # Showing cocotb only the top module lets Verilator optimise the rest.
    visible = f'`verilator_config\npublic_flat_rw -module "{top}" -var "*"\n'
    options = ["--vpi", "--timescale", "1ns/1ps", *["--coverage-line"] * coverage]
    program = verilator.build(
        {"visible.vlt": visible, **sources},
        top,
        (config.share_dir / "lib" / "verilator" / "verilator.cpp").read_text("utf-8"),
        options=[*options, *(f"-G{name}={value}" for name, value in parameters.items())],
        flags=["-O0", f"-DVM_COVERAGE={int(coverage)}"],
        libraries=[
            *("-Xlinker", "-rpath", "-Xlinker", str(config.libs_dir)),
            *(f"-L{config.libs_dir}", "-lcocotbvpi_verilator"),
        ],
    )
    return [str(program)]


def _environment(folder: Path, top: str, module: str, simulator: str) -> dict[str, str]:
    from cocotb_tools import config
    from find_libpython import find_libpython

    library = find_libpython()
    if library is None:
        raise MissingToolError(
            "cocotb needs a Python with a shared libpython. To get it: apt install libpython3-dev"
        )
    return {
        "COCOTB_RANDOM_SEED": "1",
        # A user's own cocotb settings could leave tests out.
        **{key: value for key, value in os.environ.items() if key not in _TEST_FILTERS},
        "GPI_USERS": f"{library};{config.pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join([str(folder), *sys.path]),
        "COCOTB_TOPLEVEL": top,
        "COCOTB_TEST_MODULES": module,
        "COCOTB_RESULTS_FILE": str(folder / "results.xml"),
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(simulator == "verilator")),
        "COCOTB_ANSI_OUTPUT": "0",
        # Otherwise every module that a bench imports is parsed again, NumPy's included.
        "COCOTB_REWRITE_ASSERTION_FILES": "test_*.py",
    }


def _passed_tests(results: Path, what: str, log: str) -> list[str]:
    cases = list(ElementTree.parse(results).iter("testcase")) if results.exists() else []
    ran = [case for case in cases if case.find("skipped") is None]
    if not ran:
        raise CheckError(f"{what} ran no test:\n" + "\n".join(log.splitlines()[-SHOWN_LOG_LINES:]))
    for case in ran:
        for fault in (*case.iter("failure"), *case.iter("error")):
            reason = fault.get("message") or fault.get("type")
            raise CheckError(f"{what} failed in {case.get('name')}: {reason}")
    return [case.get("name", "") for case in ran]
