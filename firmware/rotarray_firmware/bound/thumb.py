"""The Thumb instructions of a Cortex-M4F."""

import operator
import re
from collections.abc import Hashable
from typing import NamedTuple

import capstone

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

# The flags N and Z are kept as the result that set them, `nz`, beside `c` and `v`.
_NEGATIVE = Compute("choice", code.shift_right, "nz", 31)
_LESS = [_NEGATIVE, Compute("choice", operator.xor, "choice", "v")]
_HOLDS: dict[str, list[Compute]] = {
    "eq": [Compute("choice", operator.eq, "nz")],
    "hs": [copy("choice", "c")],
    "mi": [_NEGATIVE],
    "vs": [copy("choice", "v")],
    "hi": [Compute("choice", lambda carry, result: bool(carry and result), "c", "nz")],
    "lt": _LESS,
    "le": [*_LESS, Compute("choice", lambda less, result: less or not result, "choice", "nz")],
}
_OPPOSITES = {"ne": "eq", "lo": "hs", "pl": "mi", "vc": "vs", "ls": "hi", "ge": "lt", "gt": "le"}
_SHIFTS: dict[str, Function] = {
    "lsl": code.shift_left,
    "lsr": code.shift_right,
    "asr": code.shift_signed,
    "ror": lambda word, count: ((word << 32 | word) >> (count & 31)) & MASK,
}
_BINARY: dict[str, Function] = _SHIFTS | {
    "and": operator.and_,
    "orr": operator.or_,
    "eor": operator.xor,
    "bic": lambda left, right: left & ~right,
    "orn": lambda left, right: left | (right ^ MASK),
    "mul": code.multiply,
    "add": code.add,
    "addw": code.add,
    "sub": code.subtract,
    "subw": code.subtract,
    "rsb": lambda left, right: code.subtract(right, left),
    "udiv": lambda left, right: left // right if right else 0,
    "smmul": code.high_signed_product,
    "smulbb": lambda left, right: code.multiply(signed(left, 16), signed(right, 16)),
    "uxtab": lambda left, right: code.add(left, right & 0xFF),
    "uxtah": lambda left, right: code.add(left, right & 0xFFFF),
    "sxtah": lambda left, right: code.add(left, signed(right, 16)),
    "usat": lambda bits, word: min(max(signed(word), 0), (1 << bits) - 1),
    "movt": lambda word, high: word & 0xFFFF | high << 16,
}
_UNARY: dict[str, Function] = {
    "mov": code.first,
    "movw": code.first,
    "mvn": lambda word, _: word ^ MASK,
    "clz": lambda word, _: 32 - word.bit_length(),
    "uxtb": lambda word, _: word & 0xFF,
    "uxth": lambda word, _: word & 0xFFFF,
    "sxtb": lambda word, _: signed(word, 8) & MASK,
    "sxth": lambda word, _: signed(word, 16) & MASK,
}
_ACCUMULATING = {"mla": ("mul", "add"), "mls": ("mul", "sub"), "smlabb": ("smulbb", "add")}
_COMPARISONS = {"cmp": "sub", "cmn": "add", "tst": "and", "teq": "eor"}
_MAY_SET_FLAGS = {*_SHIFTS, "and", "orr", "eor", "bic", "orn", "mul", "mov", "mvn", "rrx"}
_SUMS = ("add", "adc", "sub", "sbc", "rsb")
_TWO_RESULTS = re.compile(r"[su]m(ull|lal|lsld|aal)")
_ONE_RESULT = re.compile(r"[su]|q|pkh|rev|rbit|rrx|mrs")
_NO_EFFECT = ("nop", "dmb", "dsb", "isb", "pld", "vcmp", "vcmpe", "vmsr")
_SIZES = {"": 4, "d": 4, "h": 2, "sh": 2, "b": 1, "sb": 1}
_FLAGS_LOST = [copy(flag, DATA) for flag in ("nz", "c", "v")]


class _Guarded(NamedTuple):
    """A place within an IT block."""

    address: int
    condition: str
    senses: tuple[bool, ...]
    """For this instruction and the rest of the block, the outcome under which each runs."""
    outcome: bool | None = None


class Thumb:
    volatile: tuple[str, ...] = ("r0", "r1", "r2", "r3", "ip")
    clobbered: tuple[str, ...] = ("lr", "nz", "c", "v", "s0", "s1", "s2", "s3")

    def __init__(self, image: Image) -> None:
        self._image = image
        mode = capstone.CS_MODE_THUMB | capstone.CS_MODE_MCLASS
        self._capstone = capstone.Cs(capstone.CS_ARCH_ARM, mode)

    def node(self, place: Hashable) -> Node:
        if isinstance(place, int):
            size, name, text = self._read(place)
            return self._instruction(place, name, text, place + size)
        assert isinstance(place, _Guarded)
        if place.outcome is None:
            either = place._replace(outcome=False), place._replace(outcome=True)
            return branch(0, place.condition, *either)
        size, name, text = self._read(place.address)
        if size == 2:  # In an IT block, the short forms leave the flags alone.
            name = name.removesuffix("s")
        runs, after = place.outcome == place.senses[0], place.address + size
        outcome = None if runs and _sets_flags(name) else place.outcome
        rest = _Guarded(after, place.condition, place.senses[1:], outcome)
        following = rest if rest.senses else after
        if runs:
            return self._instruction(place.address, name, text, following)
        return Node(1, [], (following,))

    def _read(self, address: int) -> tuple[int, str, str]:
        for _, size, name, text in self._capstone.disasm_lite(
            self._image.read(address, 4), address, 1
        ):
            return size, name.partition(".")[0], text
        raise NoBoundError(f"the instruction at {address:#x} is not known")

    def _instruction(self, address: int, name: str, text: str, after: Hashable) -> Node:
        words = [word.strip() for word in re.findall(r"\[.*?\]!?|\{.*?\}|[^,\s][^,]*", text)]
        if re.fullmatch("it[te]*", name):
            return Node(1, [], (_Guarded(address + 2, text, tuple(x == "t" for x in name[1:])),))
        if name == "udf":
            return Node(1, [], ())
        if name == "b":
            return Node(1, [], (_operand(text),))
        if name == "bl":
            return Node(1, [], (after,), int(_operand(text)))
        if name[0] == "b" and name[1:] in (*_HOLDS, *_OPPOSITES):
            return branch(1, name[1:], after, _operand(text))
        if name in ("cbz", "cbnz"):
            test = Compute("choice", operator.eq if name == "cbz" else operator.ne, words[0])
            return Node(1, [test], (after, _operand(words[1])))
        if name in ("tbb", "tbh"):
            targets = self._table(address + 4, _SIZES[name[-1]])
            return Node(1, [copy("choice", text.strip("[]").split(", ")[1])], targets)
        if (name, text) == ("bx", "lr"):
            return Node(1, [], ())
        operations = _operations(name, words, (address + 4) & ~3)
        if not any(not isinstance(x, Store) and x.target == "pc" for x in operations):
            return Node(1, operations, (after,))
        if name == "pop" or text.startswith("pc, [sp]"):
            return Node(1, operations, ())
        raise NoBoundError(f"`{name} {text}` jumps to a computed address")

    def _table(self, start: int, size: int) -> tuple[int, ...]:
        """A table of branches ends where the first of its later targets begins."""
        targets: list[int] = []
        while not targets or start + size * len(targets) < min(targets):
            offset = int.from_bytes(self._image.read(start + size * len(targets), size), "little")
            if offset == 0:  # Padding.
                break
            targets.append(start + 2 * offset)
        return tuple(targets)


def branch(instructions: int, condition: str, otherwise: Hashable, taken: Hashable) -> Node:
    if condition in _OPPOSITES:
        condition, otherwise, taken = _OPPOSITES[condition], taken, otherwise
    return Node(instructions, [*_HOLDS[condition]], (otherwise, taken))


def _operand(word: str) -> Operand:
    return int(word[1:], 0) & MASK if word.startswith("#") else word


def _sets_flags(name: str) -> bool:
    has_suffix = name.endswith("s") and name[:-1] in (*_MAY_SET_FLAGS, *_SUMS)
    return has_suffix or name in (*_COMPARISONS, "msr", "vmrs")


def _operations(name: str, words: list[str], pc: int) -> list[Operation]:
    if name in _NO_EFFECT:
        return []
    if match := re.fullmatch(r"v?(ldr|str)(d|s?[bh]|)", name):
        return _transfer(match[1] == "ldr", match[2], words, pc)
    if match := re.fullmatch(r"v?(push|pop)", name):
        return _block_transfer(match[1] == "pop", match[1] == "push", "sp!", words[0])
    if match := re.fullmatch(r"v?(ldm|stm)(ia|db|)", name):
        return _block_transfer(match[1] == "ldm", match[2] == "db", words[0], words[1])
    if name in ("msr", "vmrs"):
        return [*_FLAGS_LOST, copy(words[0], DATA)]
    if name.startswith("v"):
        return _floating(name, words)
    if name == "adr":
        return [copy(words[0], code.add(pc, int(_operand(words[1]))))]
    if name in ("addw", "subw") and words[1] == "pc":
        return [Compute(words[0], _BINARY[name], pc, _operand(words[2]))]
    if any(word[0] == "[" or word == "pc" for word in words):
        raise NoBoundError(f"`{name} {', '.join(words)}` is not known")
    return _arithmetic(name, words)


def _shifted(words: list[str]) -> tuple[list[Operation], list[Operand]]:
    """The operands, with a shift of the last one worked out beforehand."""
    if words[-1] == "rrx":
        return [copy("shifted", DATA)], [*map(_operand, words[:-2]), "shifted"]
    kind, _, count = words[-1].partition(" ")
    if not count:
        return [], [*map(_operand, words)]
    shift = Compute("shifted", _SHIFTS[kind], words[-2], _operand(count))
    return [shift], [*map(_operand, words[:-2]), "shifted"]


def _arithmetic(name: str, words: list[str]) -> list[Operation]:
    if name in _COMPARISONS:
        name, words = f"{_COMPARISONS[name]}s", ["discarded", *words]
    sets_flags, target = _sets_flags(name), words[0]
    name = name[:-1] if sets_flags else name
    before, operands = _shifted(words)
    left, right = operands[-2:]
    if name in _SUMS and (sets_flags or name not in _BINARY):
        return [*before, *_sum(name, target, left, right, sets_flags)]
    if sets_flags:
        before += [_shifted_out(name, left, right), copy("v", DATA)]
    after = [copy("nz", target)] if sets_flags else []
    return [*before, *_result(name, target, operands), *after]


def _shifted_out(name: str, word: Operand, count: Operand) -> Compute:
    if name in ("lsl", "lsr", "asr") and isinstance(count, int) and count:
        place = 32 - count if name == "lsl" else count - 1
        return Compute("c", lambda bits, bit: bits >> bit & 1, word, place)
    return copy("c", DATA)


def _result(name: str, target: str, operands: list[Operand]) -> list[Operation]:
    left, right = operands[-2:]
    if name in _BINARY:
        return [Compute(target, _BINARY[name], left, right)]
    if name in _UNARY:
        return [Compute(target, _UNARY[name], right)]
    if name in _ACCUMULATING:
        product, total = (_BINARY[part] for part in _ACCUMULATING[name])
        return [Compute("t", product, operands[1], left), Compute(target, total, right, "t")]
    if name == "ubfx":
        field = Compute(target, code.shift_right, operands[1], left)
        return [field, Compute(target, operator.and_, target, (1 << int(right)) - 1)]
    if name in ("bfi", "bfc"):
        mask, source = ((1 << int(right)) - 1) << int(left), operands[1] if name == "bfi" else 0
        return [
            Compute("t", code.shift_left, source, left),
            Compute(target, lambda old, new: old & ~mask | new & mask, target, "t"),
        ]
    if name in ("umull", "smull"):
        high = code.high_product if name == "umull" else code.high_signed_product
        return [
            Compute("t", high, left, right),
            Compute(target, code.multiply, left, right),
            copy(str(operands[1]), "t"),
        ]
    if _TWO_RESULTS.match(name):
        return [copy(target, DATA), copy(str(operands[1]), DATA)]
    if _ONE_RESULT.match(name):
        return [copy(target, DATA)]
    raise NoBoundError(f"the instruction `{name}` is not known")


def _sum(
    name: str, target: str, left: Operand, right: Operand, sets_flags: bool
) -> list[Operation]:
    """The sum is formed without wrapping, once unsigned for C and once signed for V."""
    if name == "rsb":
        left, right = right, left
    adds = name in ("add", "adc")
    carry: Operand = "c" if name in ("adc", "sbc") else int(not adds)
    flip = 0 if adds else MASK
    unsigned = [
        Compute("t", lambda a, b: a + (b ^ flip), left, right),
        Compute("t", operator.add, "t", carry),
    ]
    flags = [
        Compute("u", lambda a, b: signed(a) + signed(b ^ flip), left, right),
        Compute("v", lambda total, more: total + more != signed(total + more), "u", carry),
        Compute("c", operator.rshift, "t", 32),
        Compute("nz", operator.and_, "t", MASK),
    ]
    return [*unsigned, *(flags if sets_flags else []), Compute(target, operator.and_, "t", MASK)]


def _singles(register: str) -> list[str]:
    """A double register is two single ones."""
    if match := re.fullmatch(r"d(\d+)(\[\d\])?", register):
        return [f"s{2 * int(match[1]) + half}" for half in (0, 1)]
    return [register]


def _floating(name: str, words: list[str]) -> list[Operation]:
    """GCC keeps integers in spare floating-point registers, so plain moves are followed."""
    registers = [single for word in words for single in _singles(word)]
    if name == "vmov" and len(registers) in (2, 4) and "#" not in words[-1]:
        half = len(registers) // 2
        return [*map(copy, registers[:half], registers[half:])]
    return [copy(single, DATA) for single in _singles(words[0])]


def _moves(loads: bool, registers: list[str], size: int, is_signed: bool) -> list[Operation]:
    """To or from consecutive words, beginning at the register `address`."""
    moves: list[Operation] = []
    for index, register in enumerate(registers):
        if index:
            moves.append(Compute("address", code.add, "address", size))
        load = Load(register, size, is_signed)
        moves.append(load if loads else Store(register, size))
    return moves


def _transfer(loads: bool, suffix: str, words: list[str], pc: int) -> list[Operation]:
    at = next(index for index, word in enumerate(words) if word[0] == "[")
    base, *offset = words[at].strip("[]!").split(", ")
    operations, (step,) = _shifted(offset or ["#0"])
    operations.append(Compute("address", code.add, pc if base == "pc" else base, step))
    if words[at].endswith("!"):
        operations.append(copy(base, "address"))
    elif words[at + 1 :]:
        operations.append(Compute(base, code.add, base, _operand(words[at + 1])))
    registers = [single for word in words[:at] for single in _singles(word)]
    return operations + _moves(loads, registers, _SIZES[suffix], suffix.startswith("s"))


def _block_transfer(loads: bool, descends: bool, base: str, listed: str) -> list[Operation]:
    registers = [single for word in listed.strip("{}").split(", ") for single in _singles(word)]
    pointer, step = base.rstrip("!"), (-4 if descends else 4) * len(registers)
    operations: list[Operation] = [Compute("address", code.add, pointer, min(step, 0))]
    if base != pointer:
        operations.append(Compute(pointer, code.add, pointer, step))
    return operations + _moves(loads, registers, 4, is_signed=False)
