"""Every path through a function, with the data unknown and the counters known."""

from collections import Counter, defaultdict
from collections.abc import Container
from dataclasses import dataclass, field
from functools import partial
from heapq import heappop, heappush
from typing import NamedTuple

from rotarray_firmware.bound.code import DATA, Decoder, Image, NoBoundError, Value
from rotarray_firmware.bound.graph import Block, arguments_read, ordered_blocks
from rotarray_firmware.bound.machine import (
    STACK_FLOOR,
    Cell,
    Followed,
    LostValueError,
    Machine,
    Path,
)

_MOST_OPERATIONS = 50_000_000
"""About a minute's work."""
_OPERATIONS_A_BLOCK = 16
_COSTLY, _COSTLY_VALUES = 100_000, 3
"""The operations of one call, and the values of one argument that may each cost so many."""
_CALL_SLACK = 4
"""Another caller may take this many more instructions to set up the arguments."""
_UNTOUCHED = "the caller's"
"""In a register that is no argument. GCC keeps values in those that it knows a callee spares."""
_BLIND_PASSES = 3
"""A loop whose every test of its end is unknown this often will never be seen to end."""
_PATIENCE = 16
"""With some tests known, the passes after which one unknown value is taken for the loop's limit."""


class Summary(NamedTuple):
    """The ways in which one call can end. Their memory holds only the cells that it touched."""

    endings: list[Path]
    scatters: bool


_ByCells = dict[tuple[int, ...], dict[tuple[Cell | None, ...], Summary]]
"""By the addresses that a call touched, and then by what was in them."""


@dataclass
class _Doubts:
    """What is unknown about the end of a loop."""

    blind_passes: int = 0
    """Since a test of its end was last known."""
    latest: dict[str, None] = field(default_factory=dict)
    """The origins of this pass's unknown tests."""
    passes: Counter[str] = field(default_factory=Counter)
    """In how many passes each origin was among those."""

    def note(self, choice: Value) -> None:
        if isinstance(choice, str):
            self.latest[choice] = None
        else:
            self.blind_passes = 0


class Explorer:
    """A call's summary is used again when its arguments and the cells that it uses are equal."""

    def __init__(self, image: Image, decoder: Decoder) -> None:
        self.image, self.decoder, self.followed = image, decoder, Followed(image.ram)
        self.kept: Container[int] = self.followed.cells
        self._markers = {image.address_of("bound_begin"): 1, image.address_of("bound_end"): 0}
        self._passed = (*decoder.volatile, "sp", "counting")
        self._blocks: dict[int, list[Block]] = {}
        self._arguments: dict[int, set[str]] = {}
        self._costly_values: dict[tuple[int, str], set[int]] = defaultdict(set)
        self._used: dict[int, set[int]] = defaultdict(set)
        self._callers: dict[int, set[int]] = defaultdict(set)
        self._work = 0
        self._summaries: dict[int, dict[tuple[Value, ...], _ByCells]] = defaultdict(dict)

    def follow(self, origin: str) -> None:
        address = self.followed.add(origin)
        self.drop_summaries({address, *(x for x, used in self._used.items() if address in used)})

    def drop_summaries(self, functions: set[int]) -> None:
        """Theirs, and those of all that call them."""
        for function in functions:
            self._summaries.pop(function, None)
            self.drop_summaries(self._callers[function])

    def explored(self) -> None:
        """Called when a function's paths have been followed to their ends."""

    def machine(self) -> Machine:
        return Machine(self.image, self.followed, self.kept)

    def call(self, function: int, path: Path, machine: Machine) -> list[Path]:
        """What `path` can be after the call. `machine` is the caller's."""
        if function in self._markers:
            path.registers["counting"] = self._markers[function]
            path.instructions += _CALL_SLACK * self._markers[function]
            return [path]
        touched, summary = self._summary(function, path, machine.guards)
        machine.touched.update(touched)
        if summary.scatters:
            machine.scatter(path)
        for address in touched:
            path.memory.pop(address, None)
        path.registers.update(dict.fromkeys(self.decoder.clobbered, DATA))
        return [
            Path(
                path.instructions + ending.instructions,
                path.registers | ending.registers,
                path.memory | ending.memory,
            )
            for ending in summary.endings
        ]

    def _summary(
        self, function: int, path: Path, guards: list[str]
    ) -> tuple[tuple[int, ...], Summary]:
        read = self.arguments_of(function)
        arguments = [path.registers.get(x, DATA) if x in read else _UNTOUCHED for x in self._passed]
        arguments = [*map(partial(self._blurred, function), self._passed, arguments)]
        key = tuple(DATA if type(value) is str else value for value in arguments)
        known = self._summaries[function].setdefault(key, {})
        for touched, by_values in known.items():
            if summary := by_values.get(tuple(map(path.memory.get, touched))):
                return touched, summary
        machine, stack = self.machine(), path.registers["sp"]
        if isinstance(stack, str):
            raise NoBoundError("the stack's depth depends on the data")
        start = Path(0, dict(zip(self._passed, arguments, strict=True)), path.memory.copy())
        machine.used, machine.guards = self._used[function], [DATA, *guards]
        before = self._work
        endings = self._explore(function, start, machine)
        self.explored()
        if self._work - before > _COSTLY:
            for name, value in zip(self.decoder.volatile, arguments, strict=False):
                if isinstance(value, int) and not self.followed.is_pointer(value):
                    self._costly_values[function, name].add(value)
        touched = tuple(sorted(at for at in machine.touched if not STACK_FLOOR <= at < stack))
        for ending in endings:
            ending.registers = {name: ending.registers[name] for name in self._passed}
            ending.memory = {at: ending.memory[at] for at in touched if at in ending.memory}
        summary = Summary(self.followed.merged(endings, function), machine.scatters)
        for ending in summary.endings:
            for name in self._passed:
                if name not in read and ending.registers[name] == _UNTOUCHED:
                    del ending.registers[name]
        known.setdefault(touched, {})[tuple(map(path.memory.get, touched))] = summary
        return touched, summary

    def _blurred(self, function: int, register: str, value: Value) -> Value:
        """A costly function is not explored again for each band, unless its loops need to know."""
        if len(self._costly_values.get((function, register), ())) < _COSTLY_VALUES:
            return value
        origin = f"{function}:argument {register}"
        return origin if self.followed.is_new(origin) else value

    def arguments_of(self, function: int) -> set[str]:
        if function not in self._blocks:
            blocks = self._blocks[function] = ordered_blocks(self.decoder, function)
            for callee in {block.callee for block in blocks if block.callee is not None}:
                self._callers[callee].add(function)
            read = arguments_read(blocks, self.decoder.volatile, self.arguments_of)
            self._arguments[function] = {*read, "sp", "counting"}
        return self._arguments[function]

    def _explore(self, function: int, start: Path, machine: Machine) -> list[Path]:
        blocks, endings = self._blocks[function], []
        waiting, queue = {0: [start]}, [0]
        doubts: dict[int, _Doubts] = defaultdict(_Doubts)
        """For each loop under way, by its latch."""
        while queue:
            block = blocks[number := heappop(queue)]
            paths = self.followed.merged(waiting.pop(number), function)
            self._spend(len(paths) * (len(block.operations) + _OPERATIONS_A_BLOCK))
            for latch in [latch for latch in doubts if latch < number]:
                del doubts[latch]
            if block.is_latch:
                self._end_pass(function, doubts[number])
            for path in self._through(block, paths, machine):
                successors = block.successors
                if len(successors) > 1:
                    choice = path.registers["choice"]
                    for latch in block.leaves:
                        doubts[latch].note(choice)
                    if isinstance(choice, str):
                        machine.guards[0] = choice
                        machine.earlier_guards[choice] = None
                        self.followed.tested.add(choice)
                    else:
                        successors = successors[choice : choice + 1]
                elif not successors:
                    endings.append(path)
                for index, successor in enumerate(successors):
                    if successor not in waiting:
                        waiting[successor] = []
                        heappush(queue, successor)
                    waiting[successor].append(path.copy() if index else path)
        return endings

    def _through(self, block: Block, paths: list[Path], machine: Machine) -> list[Path]:
        for path in paths:
            if path.registers["counting"]:
                path.instructions += block.instructions
            machine.run(block.operations, path)
        if block.callee is None:
            return paths
        return [after for path in paths for after in self.call(block.callee, path, machine)]

    def _spend(self, operations: int) -> None:
        self._work += operations
        if self._work > _MOST_OPERATIONS:
            raise NoBoundError("the code has too many paths")

    def _end_pass(self, function: int, doubts: _Doubts) -> None:
        doubts.blind_passes += 1
        is_blind = doubts.blind_passes > 1
        for origin in doubts.latest:
            doubts.passes[origin] += 1
            if (is_blind or doubts.passes[origin] > _PATIENCE) and self.followed.is_new(origin):
                raise LostValueError(origin)
        doubts.latest.clear()
        if doubts.blind_passes > _BLIND_PASSES:
            name = self.image.functions.get(function)
            raise NoBoundError(f"a loop in {name} has no limit but its data")
