"""The Verilog's part of a tracker's generated folder."""

import sys
from pathlib import Path

from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray.errors import RotarrayError
from rotarray_hdl.blocks.tracker.axil import register_bench_files, register_files, register_section
from rotarray_hdl.blocks.tracker.sources import tracker_files, tracker_section
from rotarray_hdl.integration import integration_files, integration_section
from rotarray_hdl.simulators import run_bench_files
from rotarray_hdl.simulators.sources import read_benches, read_sources
from rotarray_hdl.units import unit_bench_files


def hdl_files(design: Design) -> dict[str, str]:
    """The Verilog, its benches and the files that other tools need, by relative path."""
    from rotarray_hdl.blocks.tracker.benches import (
        tracker_bench_files,  # It loads the compiled model.
    )

    plan = Plan(design)
    rtl = tracker_files(plan) | register_files(plan)
    benches = tracker_bench_files(plan) | unit_bench_files(plan) | register_bench_files(plan)
    return rtl | benches | integration_files(plan, rtl)


def readme_section(design: Design) -> str:
    """The generated README's account of those files."""
    plan = Plan(design)
    sections = (tracker_section, register_section, integration_section)
    return "\n".join(section(plan) for section in sections)


def run_benches(design: Design, simulator: str, folder: Path | None = None) -> list[str]:
    """Run every cocotb bench, and name the tests that passed; a failure raises `CheckError`.

    With `folder`, the Verilog and the benches are taken as they stand there.
    """
    files = hdl_files(design) if folder is None else read_sources(folder) | read_benches(folder)
    return run_bench_files(files, simulator)


def run_folder_benches(folder: Path, simulator: str = "verilator") -> int:
    """What a generated `tb/run.py` calls: print how the benches went, and give an exit status."""
    try:
        passed = run_bench_files(read_sources(folder) | read_benches(folder), simulator)
    except RotarrayError as error:
        print(error, file=sys.stderr)
        return error.exit_status
    print("\n".join(f"passed  {test}" for test in passed))
    return 0
