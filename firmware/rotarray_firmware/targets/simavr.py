"""An 8-bit AVR, which stands for every processor whose `int` has 16 bits."""

from pathlib import Path

from rotarray.errors import CheckError, MissingToolError
from rotarray_codegen.tools import cached_build, find_tool, run_tool
from rotarray_firmware.targets.boards import runtime_files

INSTALL = "sudo apt install gcc-avr avr-libc libsimavr-dev"
_RAM_END = 0xFFF0
"""The emulated part gets all the RAM that its pointers reach, in place of its own 16 kB."""
_STACK_BYTES = 0x3000
_REGISTER_BYTES = 0x100

LINK_FLAGS = [
    f"-Wl,--defsym=__stack={_RAM_END}",
    f"-Wl,--defsym=__DATA_REGION_LENGTH__={_RAM_END - _STACK_BYTES - _REGISTER_BYTES}",
    "-lm",
]


def emulator() -> Path:
    """A program that runs an AVR program, built on the host against simavr's library."""
    compiler = find_tool("cc", "gcc", "clang", install="sudo apt install gcc")
    command = [compiler, f"-DRAM_END={_RAM_END}", "simavr_main.c", "-lsimavr", "-o", "simavr"]

    def build(folder: Path) -> None:
        try:
            run_tool(command, what="building against simavr", cwd=folder)
        except CheckError as error:
            raise MissingToolError(f"{error}\nTo get simavr: {INSTALL}") from None

    return cached_build(runtime_files("simavr_main.c"), command, build) / "simavr"
