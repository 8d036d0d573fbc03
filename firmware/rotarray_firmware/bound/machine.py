"""What is known of the registers and the memory along one path."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from rotarray_firmware.bound.code import (
    DATA,
    MASK,
    Compute,
    Image,
    Load,
    Operation,
    Store,
    Value,
    signed,
)

STACK_TOP = 0x7000_0000
STACK_FLOOR = STACK_TOP - (1 << 24)

Cell = Value | tuple[Value, ...]
"""A word of memory; four bytes if only some are known."""
Memory = dict[int, Cell]


class LostValueError(Exception):
    """The path depends on a value that was lost at `origin`, which must be followed as well."""

    def __init__(self, origin: str) -> None:
        self.origin = origin


@dataclass(slots=True)
class Path:
    """One path so far, or several: then it has their largest count, and what they agree on."""

    instructions: int
    registers: dict[str, Value]
    """A register that is missing reads as its own name, and so is unknown."""
    memory: Memory

    def copy(self) -> "Path":
        return Path(self.instructions, self.registers.copy(), self.memory.copy())


class Followed:
    """The cells and registers that steer the code. Paths that differ in them are kept apart.

    An origin is a cell's address, or `FUNCTION:REGISTER`; after a star if it held a pointer.
    """

    def __init__(self, ram: range) -> None:
        self._ram = ram
        self.cells: set[int] = set()
        self._registers: dict[int, list[str]] = {}
        self.tested: set[str] = set()
        """The origins of unknown branches."""
        self.advanced: set[str] = set()
        """The cells that were given a value made from their own."""

    def is_new(self, origin: str) -> bool:
        number, _, register = origin.lstrip("*").partition(":")
        if register:
            return register not in self._registers.get(int(number), [])
        return number.isdigit() and int(number) not in self.cells

    def add(self, origin: str) -> int:
        """Return the address of the cell, or of the register's function."""
        number, _, register = origin.lstrip("*").partition(":")
        if register:
            self._registers.setdefault(int(number), []).append(register)
        else:
            self.cells.add(int(number))
        return int(number)

    def merged(self, paths: list[Path], function: int) -> list[Path]:
        if len(paths) == 1:
            return paths
        groups: dict[object, Path] = {}
        names = ["sp", "counting", *self._registers.get(function, ())]
        for path in paths:
            values = (*map(path.registers.get, names), *map(path.memory.get, self.cells))
            key = tuple([None if type(value) is str else value for value in values])
            if (group := groups.setdefault(key, path)) is not path:
                self._absorb(group, path, function)
        return list(groups.values())

    def forget(self, memory: Memory, addresses: Iterable[int]) -> None:
        for address in addresses:
            if self.is_pointer(memory[address]):
                memory[address] = f"*{address}"
            elif not isinstance(memory[address], str):
                del memory[address]

    def is_pointer(self, cell: Cell) -> bool:
        return type(cell) is int and (cell in self._ram or STACK_FLOOR <= cell <= STACK_TOP)

    def _absorb(self, path: Path, other: Path, function: int) -> None:
        path.instructions = max(path.instructions, other.instructions)
        mine, theirs = path.registers, other.registers
        for name, value in mine.items():
            if type(value) is not str and (rival := theirs.get(name, DATA)) != value:
                star = "*" if self.is_pointer(value) or self.is_pointer(rival) else ""
                mine[name] = rival if type(rival) is str else f"{star}{function}:{name}"
        if path.memory != other.memory:
            differing = [at for at, cell in path.memory.items() if other.memory.get(at) != cell]
            self.forget(path.memory, differing)


class Machine:
    """Runs operations for one call of a function, and notes how they use the memory.

    Only the stack and the followed cells hold known values. A store to an unknown address forgets
    the stack's, and is taken to miss the followed cells: its index picks among words of data.
    """

    def __init__(self, image: Image, followed: Followed, kept: Container[int]) -> None:
        self._image, self._followed, self._kept = image, followed, kept
        self.touched: set[int] = set()
        """The cells that can hold known values, among all that it has `used`."""
        self.used: set[int] = set()
        self.scatters = False
        self.guards: list[str] = []
        """The origin of the last unknown branch in this call, and then in each of its callers."""
        self.earlier_guards: dict[str, None] = {}
        """Those of all this call's unknown branches: the last may belong to another path."""

    def run(self, operations: Sequence[Operation], path: Path) -> None:
        registers = path.registers
        read: Any = registers.get  # A constant names no register, so it reads as itself.
        for step in operations:
            if type(step) is Compute:
                target, function, first, second = step
                left, right = read(first, first), read(second, second)
                if type(left) is str:
                    registers[target] = left
                else:
                    registers[target] = right if type(right) is str else function(left, right)
            elif type(step) is Load:
                registers[step.target] = self._load(path, registers["address"], step)
            elif type(step) is Store:
                value = read(step.source, step.source)
                self._store(path, registers["address"], step.size, value)

    def scatter(self, path: Path) -> None:
        self.scatters = True
        self._followed.forget(path.memory, [at for at in path.memory if at not in self._kept])

    def _check(self, word: int) -> None:
        """A path that has left the memory cannot happen: a guard that rules it out was lost."""
        if not STACK_FLOOR <= word <= STACK_TOP and word not in self._image.ram:
            for origin in filter(self._followed.is_new, [*self.guards, *self.earlier_guards]):
                raise LostValueError(origin)

    def _load(self, path: Path, address: Value, load: Load) -> Value:
        if isinstance(address, str):
            return address
        offset, word = address & 3, address & ~3
        self.used.add(word)
        if word >= STACK_FLOOR or word in self._kept:
            self.touched.add(word)
        if (cell := path.memory.get(word)) is None:
            if not (constant := self._image.read(address, load.size)):
                self._check(word)
                return str(word)
            return int.from_bytes(constant, "little", signed=load.is_signed) & MASK
        if load.size == 4 and not offset and not isinstance(cell, tuple):
            return cell
        if offset + load.size > 4:
            return DATA
        value = _joined(_bytes(cell)[offset : offset + load.size])
        is_negative = load.is_signed and isinstance(value, int)
        return signed(int(value), 8 * load.size) & MASK if is_negative else value

    def _store(self, path: Path, address: Value, size: int, value: Value) -> None:
        if isinstance(address, str):
            if address.startswith("*") and self._followed.is_new(address):
                raise LostValueError(address)  # A lost pointer may lead to a followed cell.
            self.scatter(path)
            return
        offset, word = address & 3, address & ~3
        if offset + size > 4:
            for index, byte in enumerate(_bytes(value)[:size]):
                self._store(path, address + index, 1, byte)
            return
        self.used.add(word)
        is_kept = word in self._kept
        self._check(word)
        if not is_kept and word < STACK_FLOOR:
            if value == str(word):
                self._followed.advanced.add(str(word))
            return
        self.touched.add(word)
        cell: Cell = value
        if size < 4:
            parts = list(_bytes(path.memory.get(word, DATA)))
            parts[offset : offset + size] = _bytes(value)[:size]
            is_mixed = len({isinstance(part, str) for part in parts}) == 2
            cell = tuple(parts) if is_mixed else _joined(parts)
        if is_kept or not isinstance(cell, str):
            path.memory[word] = cell
        else:
            path.memory.pop(word, None)


def _bytes(cell: Cell) -> tuple[Value, ...]:
    if isinstance(cell, tuple):
        return cell
    return (cell,) * 4 if isinstance(cell, str) else tuple(int(cell).to_bytes(4, "little"))


def _joined(parts: Iterable[Value]) -> Value:
    word = 0
    for index, part in enumerate(parts):
        if isinstance(part, str):
            return part
        word |= part << (8 * index)
    return word
