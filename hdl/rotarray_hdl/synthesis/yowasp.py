"""Yosys, nextpnr and SymbiYosys from their YoWASP wheels, which take relative paths only."""

import sys
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from rotarray.errors import MissingToolError
from rotarray.support.progress import Progress, silent
from rotarray_codegen.tools import cached_build, run_tool

LONGEST_RUN = 6 * 3600
"""Seconds. Routing a full ECP5-85 in WebAssembly can take hours."""


class Tool(NamedTuple):
    name: str
    version: str
    command: tuple[str, ...]

    def run(self, *arguments: str, cwd: Path) -> str:
        command = [*self.command, *arguments]
        return run_tool(command, what=self.name, cwd=cwd, timeout=LONGEST_RUN)


def find(name: str, progress: Progress = silent) -> Tool:
    """`yosys`, `nextpnr-ecp5` or `nextpnr-ice40`, compiled for this machine and ready to run."""
    try:
        wheel = metadata.distribution(f"yowasp-{name}")
    except metadata.PackageNotFoundError:
        raise MissingToolError(
            f"{name} is not installed. To get it: pip install 'rotarray[fpga]'"
        ) from None
    # The wheel's scripts are on PATH only in an activated environment.
    script = wheel.entry_points[f"yowasp-{name}"]
    start = f"import sys, {script.module} as tool; sys.exit(tool.{script.attr}())"
    tool = Tool(name, wheel.version, (sys.executable, "-c", start))

    def prepare(folder: Path) -> None:
        progress(f"Preparing {name}, which can take two minutes the first time", 0, 0)
        tool.run("-V", cwd=folder)

    cached_build({}, [name, tool.version], prepare)
    return tool
