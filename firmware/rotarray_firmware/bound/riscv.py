"""The instructions of RV32IM."""

import operator
from collections.abc import Hashable

from rotarray_firmware.bound import code
from rotarray_firmware.bound.code import (
    DATA,
    MASK,
    Compute,
    Function,
    Image,
    Load,
    NoBoundError,
    Node,
    Operand,
    Operation,
    Store,
    copy,
    signed,
)

_LOAD, _FENCE, _IMMEDIATE, _AUIPC, _STORE, _REGISTER, _LUI = (
    0x03,
    0x0F,
    0x13,
    0x17,
    0x23,
    0x33,
    0x37,
)
_BRANCH, _JALR, _JAL = 0x63, 0x67, 0x6F
_RETURN, _UNIMPLEMENTED = 0x00008067, 0xC0001073


def _less(left: int, right: int) -> int:
    return signed(left) < signed(right)


# By the field funct3.
_ARITHMETIC: tuple[Function, ...] = (
    code.add,
    lambda word, count: code.shift_left(word, count & 31),
    _less,
    operator.lt,
    operator.xor,
    lambda word, count: word >> (count & 31),
    operator.or_,
    operator.and_,
)
_PRODUCTS: dict[int, Function] = {
    0: code.multiply,
    1: code.high_signed_product,
    3: code.high_product,
    5: lambda left, right: left // right if right else MASK,
    7: lambda left, right: left % right if right else left,
}
_TESTS: dict[int, Function] = {0: operator.eq, 4: _less, 6: operator.lt}


class RiscV:
    volatile = tuple(f"x{number}" for number in range(10, 18))
    clobbered = tuple(f"x{number}" for number in (1, 5, 6, 7, 28, 29, 30, 31))

    def __init__(self, image: Image) -> None:
        self._image = image

    def node(self, place: Hashable) -> Node:
        assert isinstance(place, int)
        word = self._word(place)
        opcode, kind, after = word & 0x7F, _bits(word, 12, 3), place + 4
        if word in (_RETURN, _UNIMPLEMENTED):
            return Node(1, [], ())
        if opcode == _BRANCH:
            low = _bits(word, 7, 1) << 11 | _bits(word, 25, 6) << 5 | _bits(word, 8, 4) << 1
            taken = place + signed(word >> 31 << 12 | low, 13)
            test = Compute("choice", _TESTS[kind & 6], _source(word, 15), _source(word, 20))
            return Node(1, [test], (taken, after) if kind & 1 else (after, taken))
        if opcode == _JAL:
            low = _bits(word, 12, 8) << 12 | _bits(word, 20, 1) << 11 | _bits(word, 21, 10) << 1
            return _jump(1, word, place + signed(word >> 31 << 20 | low, 21), after)
        second = self._word(after)
        if (opcode, second & 0x7F) == (_AUIPC, _JALR) and _source(second, 15) == _source(word, 7):
            far = code.add(place + (word & ~0xFFF), signed(second) >> 20)
            return _jump(2, second, far, after + 4)
        return Node(1, _operations(word, place), (after,))

    def _word(self, address: int) -> int:
        return int.from_bytes(self._image.read(address, 4), "little")


def _bits(word: int, lowest: int, count: int) -> int:
    return (word >> lowest) & ((1 << count) - 1)


def _source(word: int, lowest: int) -> Operand:
    number = _bits(word, lowest, 5)
    return {0: 0, 2: "sp"}.get(number, f"x{number}")  # type: ignore[return-value]


def _jump(instructions: int, word: int, target: int, after: int) -> Node:
    is_call = _bits(word, 7, 5) != 0
    return (
        Node(instructions, [], (after,), target) if is_call else Node(instructions, [], (target,))
    )


def _operations(word: int, place: int) -> list[Operation]:
    opcode, kind, target = word & 0x7F, _bits(word, 12, 3), str(_source(word, 7))
    left, right, constant = _source(word, 15), _source(word, 20), (signed(word) >> 20) & MASK
    if opcode == _FENCE:
        return []
    if opcode in (_LUI, _AUIPC):
        return [copy(target, code.add(word & ~0xFFF, place if opcode == _AUIPC else 0))]
    if opcode == _LOAD:
        address = Compute("address", code.add, left, constant)
        return [address, Load(target, 1 << (kind & 3), kind < 2)]
    if opcode == _STORE:
        address = Compute("address", code.add, left, constant & ~31 | _bits(word, 7, 5))
        return [address, Store(right, 1 << kind)]
    if opcode == _REGISTER and word >> 25 == 1:
        is_known = kind in _PRODUCTS
        return [Compute(target, _PRODUCTS[kind], left, right) if is_known else copy(target, DATA)]
    if opcode in (_REGISTER, _IMMEDIATE):
        function = _ARITHMETIC[kind]
        if _bits(word, 30, 1) and kind == 5:
            function = _shift_signed
        elif _bits(word, 30, 1) and kind == 0 and opcode == _REGISTER:
            function = code.subtract
        return [Compute(target, function, left, right if opcode == _REGISTER else constant)]
    raise NoBoundError(f"the instruction at {place:#x} is not known")


def _shift_signed(word: int, count: int) -> int:
    return code.shift_signed(word, count & 31)
