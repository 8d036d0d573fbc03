"""What the Cortex-M55 adds to Thumb. Capstone 5 lacks it, so it is told apart by its bits.

Vector instructions matter only where they write a core register or the memory.
"""

import operator
import re
from collections.abc import Hashable
from functools import partial
from typing import NamedTuple

from rotarray_firmware.bound import code
from rotarray_firmware.bound.code import (
    DATA,
    MASK,
    Compute,
    Function,
    Load,
    Node,
    Operand,
    Operation,
    Store,
    copy,
)
from rotarray_firmware.bound.thumb import Thumb, branch

_REGISTERS = (*(f"r{number}" for number in range(9)), "sb", "sl", "fp", "ip", "sp", "lr", "pc")
_CONDITIONS = "eq ne hs lo mi pl vs vc hi ls ge lt gt le"
_OTHERWISE: tuple[Function, ...] = (
    code.first,
    lambda word, _: code.add(word, 1),
    lambda word, _: word ^ MASK,
    lambda word, _: code.subtract(0, word),
)
"""What csel, csinc, csinv and csneg make of their second operand."""
_NEW = "armv8.1-m"
_VECTOR_BYTES = 16
_LETP, _LONGEST_LOOP = b"\x1f\xf0", 4096


class _Then(NamedTuple):
    """One outcome of an instruction."""

    operation: Compute
    after: Hashable


class Helium(Thumb):
    def node(self, place: Hashable) -> Node:
        if isinstance(place, _Then):
            return Node(0, [place.operation], (place.after,))
        node = super().node(place)
        # Vectors overlay the floating-point registers, so nothing in those is ever known.
        kept = [step for step in node.operations if not _writes_float(step)]
        return node._replace(operations=kept)

    def _word(self, address: int) -> int:
        data = self._image.read(address, 4)
        return int.from_bytes(data[2:] + data[:2], "little") if len(data) == 4 else 0

    def _read(self, address: int) -> tuple[int, str, str]:
        word = self._word(address)
        is_new = _is_loop(word) or _is_select(word) or _is_long_shift(word) or _is_vector(word)
        return (4, _NEW, "") if is_new else super()._read(address)

    def _instruction(self, address: int, name: str, text: str, after: Hashable) -> Node:
        if name != _NEW:
            return super()._instruction(address, name, text, after)
        word = self._word(address)
        if _is_loop(word):
            return _loop(word, address + 4)
        if _is_select(word):
            target, otherwise = _register(word, 8), _OTHERWISE[word >> 12 & 3]
            chosen = _Then(copy(target, _or_zero(word, 16)), after)
            other = _Then(Compute(target, otherwise, _or_zero(word, 0)), after)
            return branch(1, _CONDITIONS.split()[word >> 4 & 15], other, chosen)
        if _is_long_shift(word):
            low, high = word >> 16 & 15, word >> 8 & 15
            return Node(1, _lost(*([low] if high == 15 else [low & 14, high])), (after,))
        return Node(1, _vector(word, self._has_tail(address)), (after,))

    def _has_tail(self, address: int) -> bool:
        """Whether it lies in a loop that ends with letp, whose last pass may skip some lanes."""
        ahead = self._image.read(address, _LONGEST_LOOP)
        ends = (address + found.start() for found in re.finditer(_LETP, ahead))
        return any(
            end % 2 == 0 and _is_loop(word) and end + 4 - _distance(word) <= address
            for end in ends
            for word in [self._word(end)]
        )


def _writes_float(step: Operation) -> bool:
    return isinstance(step, Compute | Load) and re.fullmatch(r"s\d+", step.target) is not None


def _register(word: int, lowest: int) -> str:
    return _REGISTERS[word >> lowest & 15]


def _or_zero(word: int, lowest: int) -> Operand:
    return 0 if (register := _register(word, lowest)) == "pc" else register


def _lost(*numbers: int) -> list[Operation]:
    return [copy(_REGISTERS[number], DATA) for number in numbers]


def _is_loop(word: int) -> bool:
    return word & 0xFF80_D001 == 0xF000_C001


def _is_select(word: int) -> bool:
    return word & 0xFFF0_C000 == 0xEA50_8000


def _is_long_shift(word: int) -> bool:
    return word & 0xFFF0_010D == 0xEA50_010D and not _is_select(word)


def _is_vector(word: int) -> bool:
    """All of the coprocessor space but the scalar floating point that the Cortex-M4 has too."""
    if word & 0xEC00_0000 != 0xEC00_0000:
        return False
    is_scalar = word & 0x1000_0E00 == 0x0000_0A00 and word & 0x0300_0000 != 0x0300_0000
    return not is_scalar or _is_lane_move(word) or _is_system_move(word)


def _is_lane_move(word: int) -> bool:
    return word & 0xFF00_0F10 == 0xEE00_0B10


def _is_system_move(word: int) -> bool:
    """vmrs or vmsr, unless it sets the flags."""
    return word & 0xFFE0_0FFF == 0xEEE0_0A10 and word >> 12 & 15 != 15


def _distance(word: int) -> int:
    return (word & 0x7FE) << 1 | word >> 10 & 2


def _loop(word: int, after: int) -> Node:
    """lr counts down: by 1, or with tail predication by the lanes of a vector."""
    count, size = _register(word, 16), word >> 20 & 7
    distance = _distance(word)
    is_plain = bool(word & 0x2000)
    if word & 0xFFFF == 0xE801 or (count == "pc" and is_plain):  # vctp and lctp
        return Node(1, [], (after,))
    if count != "pc":
        start: list[Operation] = [copy("lr", count), copy("lanes", max(_VECTOR_BYTES >> size, 1))]
        if is_plain:
            return Node(1, start, (after,))
        skips = Compute("choice", operator.eq, count)
        return Node(1, [skips, *start], (after, after + distance))
    if size == 2:  # A loop with no count.
        return Node(1, [], (after - distance,))
    step: Operand = "lanes" if size == 1 else 1
    again = _Then(Compute("lr", code.subtract, "lr", step), after - distance)
    return Node(1, [Compute("choice", operator.gt, "lr", step)], (after, again))


def _vector(word: int, has_tail: bool) -> list[Operation]:
    high, low = word >> 16 & 15, word >> 12 & 15
    if _is_lane_move(word) or _is_system_move(word):
        return _lost(low) if word >> 20 & 1 else []
    if word & 0x0E00 != 0x0E00 or word & 0x0300_0000 == 0x0300_0000:
        return []
    if not word & 0x0200_0000:
        return _transfer(word, has_tail)
    if word & 0xFF81_0F70 == 0xEE01_0F60:  # vidup and its kin
        return _lost(high & 14)
    if word & 0xFFA0_1FF0 == 0xEEA0_0FC0:  # vshlc
        return _lost(word & 15)
    if word & 0x0080_0050 != 0x0080_0000:
        return []
    # The rest reduce a vector to one register or two.
    pair = word >> 20 & 7
    if pair == 6 or word & 0x0041_0F01 == 0x0000_0F01:  # vmaxv and its kin, and vabav
        return _lost(low)
    return _lost(low & 14) if pair == 7 else _lost(low & 14, 2 * pair + 1)


def _transfer(word: int, has_tail: bool) -> list[Operation]:
    is_before, adds, writes_back, loads = (word >> bit & 1 for bit in (24, 23, 21, 20))
    base, is_whole, size = _register(word, 16), word >> 12 & 1, 1 << (word >> 7 & 3)
    scatter: list[Operation] = [] if loads else [copy("address", DATA), Store(DATA)]
    if word & 0xFFA0_1FE0 == 0xEC00_0F00:  # vmov between two lanes and two registers
        return [] if loads else _lost(word >> 16 & 15, word & 15)
    if word >> 28 == 15 and not is_before and is_whole:  # vld2 to vst4
        length = _VECTOR_BYTES * (4 if word & 1 else 2)
        step = [Compute(base, code.add, base, length)] if writes_back else []
        return [copy("address", base), *_stores(0 if loads else length, has_tail=False), *step]
    if (word >> 28 == 15 and is_whole) or not (is_before or writes_back):  # gather or scatter
        return scatter
    length = _VECTOR_BYTES
    if size == 8:  # A system register.
        size = length = 4
    elif not is_whole:  # Each lane is narrower in the memory.
        base, narrow = _REGISTERS[word >> 16 & 7], 1 << (word >> 19 & 1)
        size, length = narrow, _VECTOR_BYTES // size * narrow
    offset = (word & 0x7F) * size * (1 if adds else -1)
    operations: list[Operation] = [Compute("address", code.add, base, offset * is_before)]
    if writes_back:
        operations.append(Compute(base, code.add, base, offset))
    return operations if loads else operations + _stores(length, has_tail=has_tail)


def _stores(length: int, *, has_tail: bool) -> list[Operation]:
    """Data into `length` bytes from `address` on. A word that the tail skips goes to the first."""
    live = Compute("live", lambda count, lanes: length * count // lanes, "lr", "lanes")
    operations: list[Operation] = [
        copy("start", "address"),
        live if has_tail else copy("live", length),
    ]
    for offset in range(0, length, 4):
        operations += [Compute("address", partial(_lane, offset), "start", "live"), Store(DATA)]
    return operations


def _lane(offset: int, start: int, live: int) -> int:
    return start + offset if offset < live else start
