"""The longest call of a program, from every state that it can reach."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TypeVar

from rotarray_firmware.bound.code import Decoder, Image, NoBoundError
from rotarray_firmware.bound.machine import (
    STACK_FLOOR,
    STACK_TOP,
    Cell,
    LostValueError,
    Machine,
    Memory,
    Path,
)
from rotarray_firmware.bound.paths import Explorer

_Result = TypeVar("_Result")
_State = frozenset[tuple[int, Cell]]
_MOST_COUNTERS = 3
"""More cells than this that one function tests and advances are an array of running sums."""


class _Peers:
    """Objects that one `PREFIX_init` has prepared, such as a tracker for each band.

    Their states would multiply, so the first stands for all: at each call of `PREFIX_...` it may
    be in any state that one of them has reached.
    """

    def __init__(self, prefix: str, addresses: list[int]) -> None:
        self.prefix, self.addresses = prefix, addresses
        self.cells = range(addresses[0], addresses[1])
        self.states: dict[_State, None] = {}


class _EveryVariable:
    def __init__(self, followed: set[int]) -> None:
        self._followed = followed

    def __contains__(self, address: object) -> bool:
        return address in range(STACK_FLOOR) or address in self._followed


class _Program(Explorer):
    def __init__(self, image: Image, decoder: Decoder, *, follows_counters: bool) -> None:
        super().__init__(image, decoder)
        self._follows_counters = follows_counters
        self._sums: set[str] = set()
        self._peers: list[_Peers] = []
        self._inside: set[_Peers] = set()
        self._entries: set[int] = set()
        """The peers' functions that were called from outside."""
        self._prepared: dict[str, list[int]] = defaultdict(list)
        self._reset: Memory = {}

    def reset(self) -> None:
        """Any cell may be followed later, so here all keep their values."""
        self.kept = _EveryVariable(self.followed.cells)
        first, *others = self._run("bound_reset", {})
        self._reset = {
            address: cell
            for address, cell in first.memory.items()
            if all(other.memory.get(address) == cell for other in others)
        }
        self.kept = self.followed.cells
        self.drop_summaries(set(self.image.functions))
        self._peers = [
            _Peers(prefix, sorted(set(addresses)))
            for prefix, addresses in self._prepared.items()
            if len(set(addresses)) > 1
        ]

    def longest_call(self) -> int:
        self._inside.clear()
        self._forget_callers_of_peers()
        shared = {at for at in self.followed.cells for peers in self._peers if at in peers.cells}
        for peers in self._peers:
            peers.states = {self._state(self._reset, shared, peers.cells): None}
        own, longest = self.followed.cells - shared, 0
        seen = {self._state(self._reset, own)}
        waiting = list(seen)
        while waiting:
            before = sum(len(peers.states) for peers in self._peers)
            for path in self._run("bound_step", dict(waiting.pop())):
                longest = max(longest, path.instructions)
                if (state := self._state(path.memory, own)) not in seen:
                    seen.add(state)
                    waiting.append(state)
            if sum(len(peers.states) for peers in self._peers) > before:
                self._forget_callers_of_peers()
                waiting = list(seen)
        return longest

    def explored(self) -> None:
        if not self._follows_counters:
            return
        counters = [
            origin
            for origin in (self.followed.tested & self.followed.advanced) - self._sums
            if self.followed.is_new(origin)
            and not any(int(origin) in peers.cells for peers in self._peers)
        ]
        if len(counters) > _MOST_COUNTERS:
            self._sums.update(counters)
        elif counters:
            raise LostValueError(min(counters))

    def call(self, function: int, path: Path, machine: Machine) -> list[Path]:
        name, first = self.image.functions.get(function, ""), self.decoder.volatile[0]
        pointer = path.registers.get(first, "")
        if name.endswith("_init") and isinstance(pointer, int):
            self._prepared[name.removesuffix("init")].append(pointer)
        for peers in self._peers:
            is_member = isinstance(pointer, str) or pointer in peers.addresses
            if name.startswith(peers.prefix) and is_member and peers not in self._inside:
                path.registers[first] = peers.addresses[0]
                return self._call_peer(peers, function, path, machine)
            if pointer in peers.addresses and first in self.arguments_of(function):
                path.registers[first] = peers.addresses[0]  # So one summary serves them all.
        return super().call(function, path, machine)

    def _call_peer(self, peers: _Peers, function: int, path: Path, machine: Machine) -> list[Path]:
        self._entries.add(function)
        self._inside.add(peers)
        endings = []
        for state in list(peers.states):
            start = path.copy()
            start.memory.update(state)
            endings += super().call(function, start, machine)
        self._inside.remove(peers)
        for ending in endings:
            state = self._state(ending.memory, self.followed.cells, peers.cells)
            peers.states[state] = None
            for address, _ in state:
                del ending.memory[address]
        return self.followed.merged(endings, function)

    def _forget_callers_of_peers(self) -> None:
        self.drop_summaries({caller for entry in self._entries for caller in self._callers[entry]})

    def _run(self, function: str, memory: Memory) -> list[Path]:
        start = Path(0, {"sp": STACK_TOP, "counting": 0}, memory)
        return self.call(self.image.address_of(function), start, self.machine())

    @staticmethod
    def _state(memory: Memory, cells: Iterable[int], among: range = range(STACK_FLOOR)) -> _State:
        return frozenset((at, memory[at]) for at in cells if at in memory and at in among)


def longest_call(image: Image, decoder: Decoder, *, takes_blocks: bool) -> int:
    """The most counted instructions in `bound_step`, after `bound_reset` and any earlier steps."""
    if takes_blocks:
        # A counter that is not followed would allow the rarest work at every input of a block.
        with suppress(NoBoundError):
            return _bound(_Program(image, decoder, follows_counters=True))
    return _bound(_Program(image, decoder, follows_counters=False))


def _bound(program: _Program) -> int:
    _settled(program, program.reset)
    return _settled(program, program.longest_call)


def _settled(program: _Program, attempt: Callable[[], _Result]) -> _Result:
    """Whenever a loop's end is lost, start again, and follow the value that it needed."""
    while True:
        try:
            return attempt()
        except LostValueError as lost:
            program.follow(lost.origin)
