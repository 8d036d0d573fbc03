"""Building C sources for a target."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rotarray.errors import CheckError
from rotarray_codegen.platforms import program_name
from rotarray_codegen.tools import cached_build, run_tool, scratch_folder
from rotarray_firmware.targets.catalogue import Target, find_target, require_extra
from rotarray_firmware.targets.process import Process


class Footprint(NamedTuple):
    """What a library takes, without its harness."""

    code_bytes: int
    """Instructions and constants."""
    data_bytes: int
    """Variables of its own."""
    calls: list[str]
    """Routines that it needs from the compiler's run-time library, whose bytes are not counted."""


@dataclass(frozen=True)
class Program:
    """A library and its harness, linked."""

    target: Target
    folder: Path

    def start(self, *, counts: bool = False) -> Process:
        """Without `counts`, an emulator may skip counting instructions, which is faster."""
        command = self.target.run_command(self.folder / _file_name(self.target), counts=counts)
        return Process(command, f"the C on {self.target.name}")

    def footprint(self) -> Footprint:
        """Measured in the library's object files, which must be ELF."""
        require_extra("elftools")
        from elftools.elf.constants import SH_FLAGS
        from elftools.elf.elffile import ELFFile

        code = data = 0
        defined, needed = set[str](), set[str]()
        for path in self.folder.glob("c/**/*.o"):
            with path.open("rb") as file:
                for section in ELFFile(file).iter_sections():
                    flags, kind = section["sh_flags"], section["sh_type"]
                    if flags & SH_FLAGS.SHF_WRITE:
                        data += section["sh_size"]
                    elif flags & SH_FLAGS.SHF_ALLOC and kind == "SHT_PROGBITS":
                        code += section["sh_size"]
                    for symbol in getattr(section, "iter_symbols", tuple)():
                        (needed if symbol["st_shndx"] == "SHN_UNDEF" else defined).add(symbol.name)
        # Arm objects name an unwinding routine that C never calls.
        calls = [name for name in needed - defined if name and "unwind" not in name]
        return Footprint(code, data, sorted(calls))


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
    compiler = _compiler(target)
    target.run_command(Path(), counts=False)  # A missing emulator is reported before the build.
    sources = {f"c/{name}": text for name, text in library.items()}
    sources |= {f"run/{name}": text for name, text in target.runtime().items()}
    sources["run/harness.c"] = harness
    objects = {name: f"{name}.o" for name in sources if re.fullmatch(r"c/.*\.c", name)}
    runtime = [name for name in sources if re.fullmatch(r"run/.*\.c", name)]
    commands = [[*compiler, "-c", name, "-o", built] for name, built in objects.items()]
    link = ["-iquote", "c", *runtime, *objects.values(), "-o", _file_name(target)]
    commands.append([*compiler, *link, *target.link_flags()])

    def build(folder: Path) -> None:
        for command in commands:
            run_tool(command, what=f"building the C for {target.name}", cwd=folder)

    return Program(target, cached_build(sources, [repr(commands), _identity(compiler)], build))


def included_files(target: str | Target, library: Mapping[str, str | bytes]) -> set[str]:
    """The files of `library` that a build for `target` reads, by path from the folder."""
    compiler = _compiler(find_target(target))
    sources = {f"c/{name}": text for name, text in library.items()}

    def preprocess(folder: Path) -> None:
        commands = [[*compiler, "-E", name] for name in sources if name.endswith(".c")]
        texts = [run_tool(command, what="reading the C", cwd=folder) for command in commands]
        paths = set(re.findall(r'^# \d+ "(.+)"', "".join(texts), re.MULTILINE))
        (folder / "read").write_text("\n".join(paths), "utf-8")

    listing = cached_build(sources, ["-E", *compiler, _identity(compiler)], preprocess) / "read"
    paths = re.sub(r"\\+", "/", listing.read_text("utf-8")).splitlines()
    return {name for name in sources if any(f"/{path}".endswith(f"/{name}") for path in paths)}


def build_example(library: Mapping[str, str | bytes], files: Mapping[str, str]) -> None:
    """On the host, run each program among `files` on no input, and compile each header."""
    compiler = (*_compiler(find_target("host")), "-O0", "-Ic")
    sources = {f"c/{name}": text for name, text in library.items()}

    def build(folder: Path) -> None:
        for name in files:
            if name.endswith(".h"):
                command = [*compiler, "-c", "-x", "c", name, "-o", "header.o"]
                run_tool(command, what=f"compiling {name}", cwd=folder)
                continue
            linked = [name, *(path for path in sources if path.endswith(".c")), "-lm"]
            run_tool([*compiler, *linked, "-o", "main.exe"], what=f"building {name}", cwd=folder)
            run_tool([folder / "main.exe"], what=name, timeout=30)

    cached_build({**sources, **files}, ["example", *compiler, _identity(compiler)], build)


def _file_name(target: Target) -> str:
    return "program" if target.emulator else program_name("program")


def _compiler(target: Target) -> tuple[str, ...]:
    return (*target.compile_command(), "-std=c99", "-fno-math-errno", *target.flags)


@cache
def _identity(compiler: tuple[str, ...]) -> str:
    """The predefined macros, which tell the compiler's version and the processor's features."""
    with scratch_folder() as scratch:  # Not every compiler can open Windows's null device.
        Path(scratch, "empty.c").touch()
        command = [*compiler, "-dM", "-E", "empty.c"]
        macros = run_tool(command, what="starting the compiler", cwd=Path(scratch))
    return "\n".join(sorted(macros.splitlines()))
