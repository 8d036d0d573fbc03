"""The files that a simulator is given."""

from collections.abc import Mapping
from pathlib import Path

from rotarray.errors import InputError, known_name

SIMULATORS = ("verilator", "icarus")
_BENCH_SUFFIXES = (".py", ".txt", ".json", ".hex", ".v")


def read_sources(folder: Path) -> dict[str, str]:
    """A generated folder's Verilog as it stands now."""
    paths = sorted((folder / "rtl").glob("*.v"))
    if not paths:
        raise InputError(
            f"{folder} holds no rtl/*.v. Give a folder that `rotarray generate` wrote."
        )
    return {f"rtl/{path.name}": path.read_text("utf-8", "replace") for path in paths}


def read_benches(folder: Path) -> dict[str, str]:
    """A generated folder's benches and their vectors as they stand now."""
    paths = sorted(path for path in folder.glob("tb/*") if path.suffix in _BENCH_SUFFIXES)
    return {f"tb/{path.name}": path.read_text("utf-8", "replace") for path in paths}


def verilog_of(files: Mapping[str, str]) -> dict[str, str]:
    """The design's own Verilog among a folder's files."""
    return {
        name: text
        for name, text in sorted(files.items())
        if name.endswith(".v") and not name.startswith("tb/")
    }


def check_simulator(simulator: str) -> None:
    known_name(simulator, SIMULATORS, "a simulator")
