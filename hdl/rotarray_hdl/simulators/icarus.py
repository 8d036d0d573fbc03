"""Icarus Verilog builds. It is slow, but has four states, so it shows an X."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from rotarray_codegen.tools import cached_build, find_tool, run_tool

_INSTALL = "apt install iverilog, or brew install icarus-verilog"


def build(
    sources: Mapping[str, str], top: str, *, options: Sequence[str] = (), vpi: str | None = None
) -> list[str]:
    """The command that simulates `top`, with a VPI library if given."""
    compiler = find_tool("iverilog", install=_INSTALL)
    version = run_tool([compiler, "-V"], what="Icarus").splitlines()[0]
    command = [compiler, "-g2005", "-f", "timescale.f", "-s", top, *options, "-o", "simulation"]

    def make(folder: Path) -> None:
        run_tool([*command, *sources], what="Icarus", cwd=folder)

    files = {**sources, "timescale.f": "+timescale+1ns/1ps\n"}
    program = cached_build(files, [version, *command], make) / "simulation"
    return [find_tool("vvp", install=_INSTALL), "-n", *(["-m", vpi] if vpi else []), str(program)]
