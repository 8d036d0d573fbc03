"""Machine code, in the few operations that matter to the path that it takes."""

from collections.abc import Callable, Hashable
from pathlib import Path
from typing import NamedTuple, Protocol

MASK = 0xFFFFFFFF
DATA = ""
"""A value that is not known, and that no more care could make known."""

Value = int | str
"""A known word, or else the name of the place where it was lost."""
Operand = int | str
"""A constant, or a register's name."""
Function = Callable[[int, int], int]


class NoBoundError(Exception):
    """The code does something that the analysis cannot follow."""


class Compute(NamedTuple):
    target: str
    function: Function
    left: Operand
    right: Operand = 0


class Load(NamedTuple):
    """From the place in the register `address`, as for `Store`."""

    target: str
    size: int = 4
    is_signed: bool = False


class Store(NamedTuple):
    source: Operand
    size: int = 4


Operation = Compute | Load | Store


class Node(NamedTuple):
    """Operations in a row. The register `choice` picks among several successors; none returns."""

    instructions: int
    operations: list[Operation]
    successors: tuple[Hashable, ...]
    callee: int | None = None


class Image:
    """A linked program."""

    def __init__(self, path: Path) -> None:
        from elftools.elf.constants import SH_FLAGS
        from elftools.elf.elffile import ELFFile

        with path.open("rb") as file:
            elf = ELFFile(file)
            self.machine = elf["e_machine"]
            self._constants = [
                (section["sh_addr"], section.data())
                for section in elf.iter_sections("SHT_PROGBITS")
                if section["sh_flags"] & (SH_FLAGS.SHF_ALLOC | SH_FLAGS.SHF_WRITE)
                == SH_FLAGS.SHF_ALLOC
            ]
            ram = [x for x in elf.iter_sections() if x["sh_flags"] & SH_FLAGS.SHF_WRITE]
            self.ram = range(
                min(section["sh_addr"] for section in ram),
                max(section["sh_addr"] + section["sh_size"] for section in ram),
            )
            self.functions: dict[int, str] = {
                symbol["st_value"] & ~1: symbol.name
                for table in elf.iter_sections("SHT_SYMTAB")
                for symbol in getattr(table, "iter_symbols", tuple)()
                if symbol["st_info"]["type"] == "STT_FUNC"
            }

    def address_of(self, function: str) -> int:
        return next(address for address, name in self.functions.items() if name == function)

    def read(self, address: int, size: int) -> bytes:
        """Code or constants; nothing where the memory can change."""
        for start, data in self._constants:
            if start <= address < start + len(data):
                return data[address - start : address - start + size]
        return b""


class Decoder(Protocol):
    """An instruction set. A place is an address, with whatever else decides what happens there."""

    volatile: tuple[str, ...]
    """The registers that carry arguments and results, or that a compiler may keep over a call."""
    clobbered: tuple[str, ...]
    """The others that a call may change."""

    def node(self, place: Hashable) -> Node: ...


def signed(word: int, bits: int = 32) -> int:
    half = 1 << (bits - 1)
    return ((word + half) & (2 * half - 1)) - half


def copy(target: str, source: Operand) -> Compute:
    return Compute(target, first, source)


def first(left: int, _: int) -> int:
    return left


def add(left: int, right: int) -> int:
    return (left + right) & MASK


def subtract(left: int, right: int) -> int:
    return (left - right) & MASK


def multiply(left: int, right: int) -> int:
    return (left * right) & MASK


def shift_left(word: int, count: int) -> int:
    return (word << (count & 0xFF)) & MASK


def shift_right(word: int, count: int) -> int:
    return word >> (count & 0xFF)


def shift_signed(word: int, count: int) -> int:
    return (signed(word) >> (count & 0xFF)) & MASK


def high_product(left: int, right: int) -> int:
    return (left * right) >> 32


def high_signed_product(left: int, right: int) -> int:
    return ((signed(left) * signed(right)) >> 32) & MASK
