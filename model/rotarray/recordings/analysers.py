"""CSV from the logic analysers inside FPGAs: Vivado's ILA, and Quartus's Signal Tap."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from rotarray.errors import InputError
from rotarray.recordings import units, words
from rotarray.recordings.dialects import (
    Dialect,
    Lines,
    numbered_lines,
    stated_delimiter,
    warn_if_cut,
)
from rotarray.recordings.layout import chosen_columns, warn
from rotarray.recordings.matrix import Matrix
from rotarray.recordings.options import Coding, ReadOptions
from rotarray.recordings.several import shared_length

_HEADING = re.compile(r"sample in (?:buffer|window)|time unit: *([a-zµ]+)\W.*\[\d+[\].]", re.I)
_RADIX_ROW = re.compile(r"\W*(?:radix\W+)?(?:(?:hex|binary|octal|(?:un)?signed|ascii)\b\W*)+", re.I)
_PHRASE = re.compile(r"sample in \w+|time unit: *\w+|radix - ", re.IGNORECASE)
_COUNTER = re.compile(r"sample in \w+|trigger|gap|time unit:.*", re.IGNORECASE)
_BUS = re.compile(r"(.*)\[(\d+)(?::|\.\.)(\d+)\]")
_BIT = re.compile(r"(.*)\[(\d+)\]")
_UNKNOWN = re.compile("[xzu]+", re.IGNORECASE)
_RADICES = (("hex", 16), ("oct", 8), ("bin", 2), ("sign", 10), ("dec", 10))


@dataclass(frozen=True)
class _Probe:
    label: str
    columns: tuple[int, ...]
    """One column, or one for each bit, the highest first."""
    bits: int | None
    shown_as: str

    def cell(self, row: Sequence[str]) -> str:
        return "".join(row[column].strip() for column in self.columns)


@dataclass
class _Capture:
    """One pass over the rows, which keeps those in which the chosen probes carry a sample."""

    path: Path
    options: ReadOptions
    dialect: Dialect
    first_line: int
    width: int
    breaks: dict[int, str] = field(default_factory=dict)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in numbered_lines(self.path, self.options):
            if number >= self.first_line and not line.lstrip().startswith(("#", "//")):
                row = self.dialect.cells(line)
                # A short row may have been cut in any cell.
                yield number, row if len(row) >= self.width else [""] * self.width

    def samples(
        self, probes: Sequence[_Probe], handshake: Sequence[_Probe], window: _Probe | None
    ) -> Iterator[tuple[int, list[str]]]:
        count = 0
        for number, row in self.rows():
            cells = [probe.cell(row) for probe in probes]
            if window and window.cell(row) == "0":
                self.breaks[count] = "a new capture window starts"
            if any(flag.cell(row) == "0" for flag in handshake):
                continue
            if all(map(_UNKNOWN.fullmatch, cells)):
                self.breaks[count] = "the analyser stored nothing for a time"
                continue
            yield number, cells
            count += 1


def heading_of(head: Lines) -> int | None:
    """Which of the lines names the probes, if they are an analyser's."""
    for index, (_, line) in enumerate(head):
        if _HEADING.search(line):
            return index
        if index and re.fullmatch(r"\W*data:\W*time unit:.*", (head[index - 1][1] + line).lower()):
            return index
        if index and _RADIX_ROW.fullmatch(line):
            return index - 1
    return None


def open_capture(
    path: Path, head: Lines, options: ReadOptions, channels: int | None, is_complex: bool | None
) -> Matrix:
    """The buses are the channels. Counters, the trigger and single bits are left out."""
    name = str(path)
    index = heading_of(head) or 0
    heading = _HEADING.search(head[index][1])
    time_unit = heading[1] if heading else None
    marks = [mark for mark in ",;\t|" if mark in head[index][1]]
    delimiter = stated_delimiter(options) or max(marks, key=head[index][1].count, default=" ")
    dialect = Dialect(delimiter, ".")

    def titles(line: str) -> list[str]:
        whole = _PHRASE.sub(lambda phrase: phrase[0].replace(" ", "\0"), line)
        return [cell.replace("\0", " ").strip() for cell in dialect.cells(whole)]

    labels, body = titles(head[index][1]), head[index + 1 :]
    while not labels[-1]:
        labels.pop()
    shown = _group_radices([line for _, line in head[:index]], labels)
    if body and re.search(r"radix|signed|hex|binary|octal", body[0][1], re.IGNORECASE):
        shown, body = titles(body[0][1]) + shown, body[1:]
    if not body:
        raise InputError(f"{path} is empty: it holds no samples. Export the capture again.")
    rows = [dialect.cells(line) for _, line in body]
    capture = _Capture(path, options, dialect, body[0][0], len(labels))

    probes = _probes(labels, shown, capture)
    chosen = _chosen(name, probes, options, channels)
    handshake = _handshake(name, chosen, probes)
    window = next((p for p in probes if p.label.lower() == "sample in window"), None)
    columns = _words(
        name, chosen, capture, options, is_complex and len(chosen) != 2 * (channels or 0)
    )
    matrix = words.word_matrix(name, capture.samples(chosen, handshake, window), columns, options)
    if max(column for probe in chosen for column in probe.columns) == len(labels) - 1:
        warn_if_cut(path, options, always=True)
    rate = None if handshake or not time_unit else _sample_rate(rows, time_unit)
    matrix = replace(matrix, breaks=capture.breaks, sample_rate=rate, columns_chosen=True)
    is_stream = len(chosen) == 1 and (handshake or "data" in chosen[0].label.lower())
    if is_stream or options.raw_channels:
        return words.in_turn(matrix, options, channels, is_complex)
    return matrix


def _group_radices(above: Sequence[str], labels: Sequence[str]) -> list[str]:
    """Signal Tap lists each bus with its bits and then its radix: `a[1..0] =, a[1], a[0], hex`."""
    groups = {}
    for line in above:
        bus, _, members = line.partition("=")
        groups[bus.strip(' "').lower()] = members.rpartition("]")[2]
    return [groups.get(label.lower(), "") for label in labels]


def _probes(labels: Sequence[str], shown: Sequence[str], capture: _Capture) -> list[_Probe]:
    """One probe for each column, and then one for each bus that is there only as its bits."""
    probes, buses = [], set()
    bits: dict[str, dict[int, int]] = {}
    for column, label in enumerate(labels):
        probe = _Probe(label, (column,), None, shown[column].lower())
        if bus := _BUS.fullmatch(label):
            probe = replace(probe, bits=abs(int(bus[2]) - int(bus[3])) + 1)
            buses.add(bus[1])
        probes.append(probe)
    unsized = {column for column, probe in enumerate(probes) if probe.bits is None}
    single = set(unsized)
    for _, row in capture.rows():
        single -= {k for k in single if row[k].strip() not in "01xXzZuU"}
    for column in sorted(single):
        probes[column] = replace(probes[column], bits=1)
        if (bit := _BIT.fullmatch(labels[column])) and bit[1] not in buses:
            bits.setdefault(bit[1], {})[int(bit[2])] = column
    for stem, columns in bits.items():
        order = sorted(columns, reverse=True)
        if len(order) == order[0] - order[-1] + 1 > 1:
            label = f"{stem}[{order[0]}:{order[-1]}]"
            probes.append(_Probe(label, tuple(columns[k] for k in order), len(order), "binary"))
    return probes


def _chosen(
    name: str, probes: Sequence[_Probe], options: ReadOptions, channels: int | None
) -> list[_Probe]:
    names = [probe.label for probe in probes]
    if options.columns:
        return [probes[k] for k in chosen_columns(options.columns, name, len(probes), names)]
    buses = [
        probe
        for probe in probes
        if probe.bits != 1
        and not _COUNTER.fullmatch(probe.label)
        and not re.search(r"t(keep|strb|user|id|dest)\[", probe.label, re.IGNORECASE)
    ]
    if not buses:
        raise InputError(f"{name} has no bus among {', '.join(names)}. Probe the samples too.")
    widths = Counter(probe.bits for probe in buses)
    if len(widths) > 1:
        fitting = [bits for bits, count in widths.items() if channels in (count, count / 2)]
        if len(fitting) == 1 and len(buses) != channels:
            buses = [probe for probe in buses if probe.bits == fitting[0]]
        warn(
            f"the buses of {name} differ in width. These are read as channels: "
            f"{', '.join(probe.label for probe in buses)}. Choose the samples with --columns."
        )
    return buses


def _handshake(name: str, chosen: Sequence[_Probe], probes: Sequence[_Probe]) -> list[_Probe]:
    """The valid and ready bits that go with the chosen buses, by the likeness of their names."""
    flags = [probe for probe in probes if probe.bits == 1 and probe not in chosen]
    valids = [flag for flag in flags if re.search("valid|vld", flag.label, re.IGNORECASE)]
    if not valids:
        return []

    def closest(bus: _Probe) -> _Probe:
        return max(valids, key=lambda flag: shared_length(flag.label, bus.label))

    valid, *others = dict.fromkeys(map(closest, chosen))
    ready = re.sub("vld", "rdy", valid.label.lower().replace("valid", "ready"))
    handshake = [valid, *others, *(flag for flag in flags if flag.label.lower() == ready)]
    conditions = " and ".join(flag.label for flag in handshake)
    stem = re.split("valid|vld", valid.label.lower())[0]
    if others or not all(bus.label.lower().startswith(stem) for bus in chosen):
        warn(
            f"only the rows of {name} with {conditions} high are read. "
            "If that is wrong, choose one stream with --columns, or export without the flag."
        )
    return handshake


def _words(
    name: str,
    chosen: Sequence[_Probe],
    capture: _Capture,
    options: ReadOptions,
    may_pack_iq: bool | None,
) -> list[words.Word]:
    def cells(probe: _Probe) -> Iterator[str]:
        return (probe.cell(row) for _, row in capture.rows())

    radices = [_radix(name, probe, cells(probe), options) for probe in chosen]
    widths = [
        probe.bits or words.bits_shown(cells(probe), radix)
        for probe, radix in zip(chosen, radices, strict=True)
    ]
    is_signed = all(_coding(probe) == "signed" for probe in chosen)
    sample_bits = words.implied_sample_bits(name, widths, options, may_pack_iq and not is_signed)
    return [
        replace(words.word_of(name, probe.label, radix, bits, sample_bits), coding=_coding(probe))
        for probe, radix, bits in zip(chosen, radices, widths, strict=True)
    ]


def _coding(probe: _Probe) -> Coding | None:
    if "unsigned" in probe.shown_as or probe.bits == 1 or _COUNTER.fullmatch(probe.label):
        return "unsigned"
    return "signed" if "signed" in probe.shown_as else None


def _radix(name: str, probe: _Probe, cells: Iterator[str], options: ReadOptions) -> int:
    """What the file states; early versions of Vivado state nothing, and then the digits tell."""
    if "magnitude" in probe.shown_as or "real" in probe.shown_as or "ascii" in probe.shown_as:
        raise InputError(
            f"{probe.label} in {name} is shown as {probe.shown_as.strip(' ,;')}. "
            "Export it as hexadecimal or signed, or leave it out with --columns."
        )
    for mark, radix in _RADICES:
        if mark in probe.shown_as:
            return radix
    if options.radix:
        return words.RADICES[options.radix]
    lengths, characters, is_padded = set[int](), set[str](), False
    for cell in cells:
        if cell and not _UNKNOWN.fullmatch(cell):
            lengths.add(len(cell))
            characters.update(cell.lower())
            is_padded |= len(cell) > 1 and cell[0] == "0"
    if characters <= {"0", "1"} and max(lengths, default=0) == probe.bits:
        return 2
    if characters & set("abcdef"):
        return 16
    if "-" in characters or (len(lengths) > 1 and not is_padded):
        return 10
    if is_padded and probe.bits and max(lengths) == (probe.bits + 3) // 4:
        return 16
    raise InputError(
        f"{name} does not say how {probe.label} is written. Give --radix hex or --radix decimal."
    )


def _sample_rate(rows: Sequence[Sequence[str]], unit: str) -> float | None:
    """Until it is told the clock, Signal Tap numbers the samples and calls that nanoseconds."""
    try:
        first, second = (float(row[0].replace(",", ".")) for row in rows[:2])
    except ValueError:
        return None
    step, seconds = second - first, units.seconds_in(unit)
    return units.rate_of(step * seconds) if seconds and step > 0 and step != 1 else None
