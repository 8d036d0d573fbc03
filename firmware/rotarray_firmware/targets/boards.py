"""The Cortex-M boards that have start-up code and a linker script."""

from dataclasses import asdict, dataclass
from importlib import resources

from rotarray_codegen.templates import render


@dataclass(frozen=True)
class Board:
    machine: str
    """QEMU's name for it."""
    title: str
    target: str
    gcc_flags: str
    code_kilobytes: int
    ram_kilobytes: int
    ram_start: int = 0x20000000

    def files(self) -> dict[str, str]:
        """What any program for the board needs, by file name."""
        script = render(__package__, "board.ld.j2", **asdict(self))
        return {"board.ld": script, **runtime_files("startup.c", "semihosting.h")}


AN386 = Board(
    "mps2-an386",
    "Arm MPS2 with the AN386 image (Cortex-M4F)",
    "cortex-m4",
    "-mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard",
    code_kilobytes=4096,
    ram_kilobytes=4096,
)
AN547 = Board(
    "mps3-an547",
    "Arm MPS3 with the AN547 image (Cortex-M55)",
    "cortex-m55",
    "-mcpu=cortex-m55 -mfloat-abi=hard",
    code_kilobytes=512,
    ram_kilobytes=512,
)
BOARDS = (AN386, AN547)


def runtime_files(*names: str) -> dict[str, str]:
    runtime = resources.files(__package__) / "runtime"
    return {name: (runtime / name).read_text("utf-8") for name in names}
