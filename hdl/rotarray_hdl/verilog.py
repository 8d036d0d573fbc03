"""Verilog expressions that the templates would otherwise spell out by hand."""

from collections.abc import Iterable, Mapping
from enum import Enum

from rotarray_hdl.constants import Constant

_NAMES_A_LINE = 4


def bits_for(values: int) -> int:
    """Bits that tell `values` things apart; 0 for one."""
    return (values - 1).bit_length()


def sized(value: int, bits: int) -> str:
    return f"{bits}'d{value}"


def span(bits: int) -> str:
    """A declaration's range, with a space after it."""
    return f"[{bits - 1}:0] " if bits > 1 else ""


def joined(*parts: str) -> str:
    """A concatenation of those parts that are not empty; one zero bit if none is."""
    present = [part for part in parts if part] or ["1'b0"]
    return present[0] if len(present) == 1 else "{" + ", ".join(present) + "}"


def listed(items: Iterable[str], indent: int, separator: str = ",") -> str:
    """Indented lines of at most 100 columns, broken between items only."""
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) + 3 <= 100:
            lines[-1] += f"{separator} {item}"
        else:
            lines.append(" " * indent + item)
    return f"{separator}\n".join(lines)


def padded(expression: str, bits: int, to_bits: int) -> str:
    return joined(sized(0, to_bits - bits) * (to_bits > bits), expression)


def resized(signal: str, parts: int, stride: int, bits: int, to_stride: int, low: int = 0) -> str:
    """Each part's `bits` from bit `low` on, sign-extended to `to_stride`."""
    if (stride, low) == (bits, 0) and bits == to_stride:
        return signal
    pieces = []
    for part in reversed(range(parts)):
        bottom = part * stride + low
        top = bottom + bits - 1
        sign = f"{{{to_stride - bits}{{{signal}[{top}]}}}}" * (to_stride > bits)
        pieces += [sign, f"{signal}[{top}:{bottom}]"]
    return joined(*pieces)


class Record:
    """Named fields packed in one word, the first lowest. A field of no bits is left out."""

    def __init__(self, fields: Mapping[str, int]) -> None:
        self.fields = {name: bits for name, bits in fields.items() if bits}
        self.bits = sum(self.fields.values())

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def only(self, *names: str) -> "Record":
        return Record({name: bits for name, bits in self.fields.items() if name in names})

    def without(self, *names: str) -> "Record":
        return Record({name: bits for name, bits in self.fields.items() if name not in names})

    def packed(self, pattern: str = "{}", **given: str) -> str:
        """The word made of the signals that `pattern` names, or of the expressions `given`."""
        return joined(*(given.get(name, pattern.format(name)) for name in reversed(self.fields)))

    def value(self, fields: Mapping[str, int]) -> int:
        """The word with these values; a field that is not given is 0."""
        word = 0
        for name, bits in reversed(self.fields.items()):
            word = word << bits | fields.get(name, 0)
        return word

    def declared(self, kind: str, pattern: str = "{}") -> str:
        """One declaration for each width."""
        by_width: dict[int, list[str]] = {}
        for name, bits in self.fields.items():
            by_width.setdefault(bits, []).append(pattern.format(name))
        lines = (
            f"{kind} {span(bits)}{', '.join(names[first : first + _NAMES_A_LINE])};"
            for bits, names in by_width.items()
            for first in range(0, len(names), _NAMES_A_LINE)
        )
        return "\n    ".join(lines)

    def field(self, word: str, name: str) -> str:
        """That field of `word`; empty if the record lacks it."""
        low = 0
        for known, bits in self.fields.items():
            if known == name:
                return f"{word}[{low + bits - 1}:{low}]" if bits > 1 else f"{word}[{low}]"
            low += bits
        return ""


class Codes:
    """The members of an enumeration that a design uses, as numbered localparams."""

    def __init__(self, prefix: str, members: Iterable[Enum]) -> None:
        used = set(members)
        self._prefix = prefix
        self._members = [member for member in type(next(iter(used))) if member in used]
        self.bits = max(1, bits_for(len(used)))

    def __contains__(self, name: str) -> bool:
        return any(member.name == name for member in self._members)

    def number(self, member: Enum) -> int:
        return self._members.index(member)

    def name(self, member: Enum) -> str:
        return f"{self._prefix}_{member.name}"

    def constants(self) -> dict[str, Constant]:
        return {
            self.name(member): Constant(number, member.value, self.bits)
            for number, member in enumerate(self._members)
        }

    def mask(self, members: Iterable[Enum], meaning: str) -> Constant:
        """A set of codes as a word that Verilog indexes by the code."""
        bits, wanted = 1 << self.bits, set(members)
        terms = [f"{bits}'b1 << {self.name(each)}" for each in self._members if each in wanted]
        return Constant(" | ".join(terms) or 0, meaning, bits)
