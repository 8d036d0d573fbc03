"""Building C sources for a target."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import resources
from pathlib import Path

from rotarray.errors import CheckError
from rotarray_codegen.tools import cached_build, run_tool
from rotarray_firmware.targets.catalogue import Target, find_target
from rotarray_firmware.targets.process import Process


@dataclass(frozen=True)
class Program:
    """A library and its harness, linked."""

    target: Target
    folder: Path

    def start(self, *, counts: bool = False) -> Process:
        return Process([str(self.folder / "program")], f"the C on {self.target.name}")


def read_library(folder: Path) -> dict[str, bytes]:
    """The sources and headers in `folder`/c, as they stand."""
    library = folder / "c"
    paths = [path for path in sorted(library.rglob("*")) if path.suffix in (".c", ".h", ".inc")]
    if not any(path.suffix == ".c" for path in paths):
        raise CheckError(f"{library} holds no C source. Run `rotarray generate` again.")
    return {path.relative_to(library).as_posix(): path.read_bytes() for path in paths}


def build_program(
    target: str | Target, library: Mapping[str, str | bytes], harness: str
) -> Program:
    """Compile `library`, given by file name, with a `harness` written against runtime/target.h."""
    target = find_target(target)
    runtime = resources.files(__package__) / "runtime"
    sources = {f"c/{name}": text for name, text in library.items()}
    sources |= {f"run/{name}": (runtime / name).read_bytes() for name in ("target.h", "host.c")}
    sources["run/harness.c"] = harness
    compiler = (*target.compile_command(), "-std=c99", "-fno-math-errno", *target.flags)
    units = [name for name in sources if name.endswith(".c")]

    def build(folder: Path) -> None:
        command = [*compiler, "-iquote", "c", *units, "-o", "program", "-lm"]
        run_tool(command, what=f"building the C for {target.name}", cwd=folder)

    return Program(target, cached_build(sources, [*compiler, _identity(compiler)], build))


@cache
def _identity(compiler: tuple[str, ...]) -> str:
    """The predefined macros, which tell the compiler's version and the processor's features."""
    macros = run_tool([*compiler, "-dM", "-E", "-x", "c", "-"], what="starting the C compiler")
    return "\n".join(sorted(macros.splitlines()))
