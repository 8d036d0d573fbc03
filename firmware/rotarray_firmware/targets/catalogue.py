"""The processors that C can be built for and run on."""

import os
import platform
import shutil
import sys
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path

from rotarray.errors import InputError, MissingToolError, known_name
from rotarray_codegen.platforms import command_words, is_windows, program_name
from rotarray_codegen.tools import find_tool
from rotarray_firmware.targets import simavr
from rotarray_firmware.targets.boards import AN547, BOARDS, runtime_files

COMPILERS = ("clang", "gcc")
_ARM_GCC = "arm-none-eabi-gcc"
_INSTALLS = {"avr-gcc": simavr.INSTALL, _ARM_GCC: "sudo apt install gcc-arm-none-eabi"}


@dataclass(frozen=True)
class Target:
    """A processor. For another compiler or other flags, use `dataclasses.replace`."""

    name: str
    flags: tuple[str, ...]
    emulator: str | None = None
    """`unicorn`, `simavr` or a QEMU program; none for the host."""
    counts: bool = False
    """Whether its instructions can be counted."""
    compiler: str | None = None
    """A command. By default zig for an emulated target, and $CC or cc for the host."""

    @property
    def is_small(self) -> bool:
        """Whether it has 64 kB of RAM at most, and no padding in a struct."""
        return self.emulator == "simavr"

    def compile_command(self) -> list[str]:
        if self.emulator and not self.compiler:
            return _zig()
        named = command_words(self.compiler or os.environ.get("CC", ""))
        candidates = named[:1] or ["cc", "gcc", "clang"]
        if is_windows() and not named and not any(map(shutil.which, candidates)):
            return _zig()  # Windows comes with no compiler, and pip can supply this one.
        install = _INSTALLS.get(candidates[0], "sudo apt install gcc")
        return [find_tool(*candidates, install=install), *named[1:]]

    def link_flags(self) -> list[str]:
        if self.emulator is None:
            return ["-lm"]
        if self.emulator == "simavr":
            return simavr.LINK_FLAGS
        script = ["-Wl,-T,run/board.ld"] if self.emulator == "qemu-system-arm" else []
        return [*script, "-nostdlib", "-lgcc"] if self.compiler == _ARM_GCC else script

    def runtime(self) -> dict[str, str]:
        """The files that implement target.h here."""
        if self.emulator is None:
            return runtime_files("target.h", "host.c")
        if self.emulator == "simavr":
            return runtime_files("target.h", "avr.c")
        common = runtime_files("target.h", "port.h", "bare.c")
        if self.compiler == _ARM_GCC:
            common |= runtime_files("memory.c")
        if self.emulator != "qemu-system-arm":
            return common | runtime_files("system_calls.c")
        # The board's DDR holds any design; its tightly coupled memory would not.
        board = replace(AN547, ram_start=0x60000000, ram_kilobytes=1 << 20)
        return common | runtime_files("an547.c") | board.files()

    def run_command(self, program: Path, *, counts: bool) -> list[str]:
        if self.emulator is None:
            return [str(program)]
        if self.emulator == "simavr":
            return [str(simavr.emulator()), str(program)]
        if self.emulator == "unicorn":
            require_extra("unicorn")
            require_extra("elftools")
            # As a script it starts without importing this package.
            runner = Path(__file__).with_name("unicorn_main.py")
            return [sys.executable, "-P", str(runner), str(program), *["--count"] * counts]
        if self.emulator == "qemu-system-arm":
            return [*qemu_board_command(AN547.machine), "-kernel", str(program)]
        return [find_tool(self.emulator, install="sudo apt install qemu-user"), str(program)]


def qemu_board_command(machine: str) -> list[str]:
    """QEMU for a Cortex-M board, with semihosting and a clock that counts instructions."""
    qemu = find_tool("qemu-system-arm", install="sudo apt install qemu-system-arm")
    quiet = ["-display", "none", "-monitor", "none", "-serial", "none"]
    semihosting = ["-semihosting-config", "enable=on,target=native"]
    return [qemu, "-M", machine, *quiet, *semihosting, "-icount", "shift=7,sleep=off"]


def _zig() -> list[str]:
    return [str(require_extra("ziglang") / program_name("zig")), "cc"]


def require_extra(package: str) -> Path:
    """The folder of a package of the `firmware` extra."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise MissingToolError(
            f"{package} is not installed. To get it: pip install 'rotarray[firmware]'"
        )
    return Path(spec.origin).parent


def _cross(name: str, triple: str, cpu: str, emulator: str, *, counts: bool = True) -> Target:
    flags = ("-target", triple, f"-mcpu={cpu}", "-O2", "-g0", "-fomit-frame-pointer")
    return Target(name, flags, emulator, counts)


# NEON is part of every AArch64 processor; AVX2 has to be asked for.
_NATIVE = ["-march=native"] * (platform.machine().lower() in ("x86_64", "amd64"))
_THUMB = "thumb-freestanding-eabihf"

TARGETS = {
    target.name: target
    for target in (
        Target("host", ("-O2", *_NATIVE)),
        Target("portable", ("-O2", "-DROTARRAY_PORTABLE")),
        # Plain processor names would leave out the FPU and Helium.
        _cross("cortex-m4", _THUMB, "cortex_m4+vfp4d16sp", "unicorn"),
        _cross("cortex-m55", _THUMB, "cortex_m55+mve_fp", "qemu-system-arm"),
        _cross("rv32", "riscv32-freestanding-none", "generic_rv32+m", "unicorn"),
        _cross("hexagon", "hexagon-freestanding-none", "hexagonv67", "qemu-hexagon"),
        _cross("cortex-a", "aarch64-freestanding-none", "cortex_a53", "qemu-aarch64", counts=False),
        Target("avr", ("-mmcu=atmega1284p", "-Os"), "simavr", compiler="avr-gcc"),
    )
}


def find_target(target: str | Target) -> Target:
    if isinstance(target, Target):
        return target
    return TARGETS[known_name(target, TARGETS, "a processor")]


def with_compiler(target: Target, compiler: str) -> Target:
    """A cross target under Zig's Clang, as it stands, or under Arm's GCC."""
    if known_name(compiler, COMPILERS, "a compiler") == "clang":
        return target
    boards = {board.target: board for board in BOARDS}
    if target.name not in boards:
        raise InputError(
            f"GCC builds for {' and '.join(boards)} only. Leave the compiler out for {target.name}."
        )
    flags = (*boards[target.name].gcc_flags.split(), "-O2", "-ffreestanding")
    return replace(target, flags=flags, compiler=_ARM_GCC)
