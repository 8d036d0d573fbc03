"""Verilog text made from data: a table's rows, and the ports of a module that has wires."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rotarray_hdl.verilog import listed, sized, span
from rotarray_hdl.wire import Wire


class Row(NamedTuple):
    address: str
    word: str
    remark: str


class Rom(NamedTuple):
    """The items of a case statement."""

    bits: int
    rows: list[Row]


def hexadecimal(codes: Iterable[int], bits: int) -> str:
    """Words of `bits` as one literal, the first lowest."""
    words = [int(code) % (1 << bits) for code in codes]
    value, size = sum(word << (bits * at) for at, word in enumerate(words)), bits * len(words)
    return f"{size}'h{value:0{(size + 3) // 4}x}"


def rom(rows: Sequence[tuple[int, Sequence[int], str]], bits: int, address_bits: int) -> Rom:
    """From each row's address, words of `bits`, and remark if any."""
    return Rom(
        bits * len(rows[0][1]),
        [
            Row(sized(address, address_bits), hexadecimal(words, bits), remark and f"  // {remark}")
            for address, words, remark in rows
        ],
    )


def port_names(wires: Iterable[Wire]) -> Iterator[str]:
    for wire in wires:
        yield from (*wire.ports, f"{wire.prefix}_tvalid", f"{wire.prefix}_tready")


def declared_ports(source: Wire, sinks: Iterable[Wire], without: Iterable[str] = ()) -> str:
    """A module's header: the clock, the reset, and a paragraph for each wire."""
    groups = [["input  wire clk", "input  wire rst"]]
    for wire in (source, *sinks):
        along, against = ("input ", "output") if wire is source else ("output", "input ")
        data = {port: bits for port, bits in wire.ports.items() if port not in without}
        groups.append(
            [
                *(f"{along} wire {span(bits)}{port}" for port, bits in data.items()),
                f"{along} wire {wire.prefix}_tvalid",
                f"{against} wire {wire.prefix}_tready",
            ]
        )
    return ",\n\n".join(",\n".join(f"    {line}" for line in group) for group in groups)


def connections(wires: Iterable[Wire], signals: Mapping[str, str]) -> str:
    """An instance's ports, each joined to its signal in `signals`, or else to its namesake."""
    groups = [["clk", "rst"], *(list(port_names([wire])) for wire in wires)]
    return ",\n".join(
        listed((f".{port}({signals.get(port, port)})" for port in group), 8) for group in groups
    )
