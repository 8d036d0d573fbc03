"""Hardware words written as digits: their radix, width and sign, and the samples packed in them."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from rotarray.errors import InputError
from rotarray.recordings.binary import Bytes, binary_matrix
from rotarray.recordings.layout import warn
from rotarray.recordings.matrix import Array, Matrix
from rotarray.recordings.options import Coding, ReadOptions

RADICES = {"hex": 16, "decimal": 10, "octal": 8, "binary": 2}
WIDEST_SAMPLE = 53
"""The bits that a float64 holds exactly."""

_PREFIX = re.compile(r"0x|\d*'s?[hbod]", re.IGNORECASE)
_VALUES_PER_WRITE = 1 << 16
_FAULTS_KEPT = 1000
# Fewer samples than this say nothing about their coding.
_CONVINCING_ROWS = 16


@dataclass(frozen=True)
class Word:
    """One column of words. Each holds `lanes` samples, the first in its lowest bits."""

    label: str
    radix: int
    sample_bits: int
    lanes: int = 1
    lane_bits: int = 0
    coding: Coding | None = None
    """What the file says, if anything."""

    def codes(self, cell: str) -> list[int]:
        value, mask = int(digits_of(cell, self.radix), self.radix), (1 << self.sample_bits) - 1
        return [(value >> (lane * self.lane_bits)) & mask for lane in range(self.lanes)]


def digits_of(cell: str, radix: int) -> str:
    """A word without its quotes, underscores, and a mark such as 0x, 16'h or a final h."""
    text = cell.strip(' "\t').replace("_", "").replace("−", "-")
    text = text.removesuffix("h").removesuffix("H")
    if prefix := _PREFIX.match(text):
        return text[prefix.end() :]
    return text[2:] if radix == 2 and text[:2] in ("0b", "0B") else text


def bits_shown(cells: Iterable[str], radix: int) -> int:
    """The width that the longest word's digits show; decimal digits show none."""
    if radix == 10:
        return WIDEST_SAMPLE
    longest = max((len(digits_of(cell, radix)) for cell in cells), default=1)
    return longest * (radix.bit_length() - 1)


def word_of(name: str, label: str, radix: int, bits: int, sample_bits: int | None) -> Word:
    """A bus of `bits`, cut into samples that are packed tightly or each in whole bytes."""
    if sample_bits is None:
        if bits > WIDEST_SAMPLE:
            raise InputError(
                f"{label or 'each word'} in {name} has {bits} bits, too many for one sample. "
                "Give --sample-bits if it packs several, or choose others with --columns."
            )
        return Word(label, radix, bits)
    padded = 8 * math.ceil(sample_bits / 8)
    if bits < 2 * sample_bits or bits == WIDEST_SAMPLE:
        return Word(label, radix, sample_bits)
    lane_bits = padded if bits % sample_bits and bits % padded == 0 else sample_bits
    return Word(label, radix, sample_bits, bits // lane_bits, lane_bits)


def implied_sample_bits(
    name: str, widths: Sequence[int], options: ReadOptions, is_complex: bool | None
) -> int | None:
    """What the user says, or for a complex design, half of a word wide enough for I and Q."""
    bits = widths[0]
    if options.sample_bits or not is_complex or set(widths) != {bits} or bits not in (32, 48, 64):
        return options.sample_bits
    warn(
        f"each {bits}-bit word of {name} is read as I in its low half and Q in its high half. "
        f"Say --sample-bits {bits // 2}, or {bits} for one sample a word, to settle it."
    )
    return bits // 2


def word_matrix(
    name: str,
    rows: Iterable[tuple[int, Sequence[str]]],
    words: Sequence[Word],
    options: ReadOptions,
) -> Matrix:
    """The samples in numbered rows of cells, with one cell for each of `words`."""
    spool, faults, count = Bytes.spool(), dict[int, str](), 0
    width = sum(word.lanes for word in words)

    def codes(row: int, line: int, cells: Sequence[str]) -> list[float]:
        values: list[float] = []
        for word, cell in zip(words, cells, strict=True):
            try:
                values += word.codes(cell)
            except ValueError:
                values += [math.nan] * word.lanes
                if len(faults) < _FAULTS_KEPT:
                    what = (
                        f"{cell[:40]!r}, not a word in base {word.radix}," if cell else "no value"
                    )
                    faults.setdefault(row, f"{what} in line {line}")
        return values

    parsed = (codes(row, line, cells) for row, (line, cells) in enumerate(rows))
    while batch := list(islice(parsed, max(1, _VALUES_PER_WRITE // width))):
        spool.stream.write(np.array(batch, np.float64).tobytes())
        count += len(batch)
    stored = binary_matrix(name, spool, 0, (count, width), np.dtype(np.float64))
    each = [word for word in words for _ in range(word.lanes)]
    half = np.array([2.0 ** (word.sample_bits - 1) for word in each])
    coding = options.coding or _coding(stored, each, half)

    def read(rows: slice, columns: slice) -> Array:
        values = stored.read(rows, columns)
        if coding == "signed":
            return _signed(values, half[columns])
        return values - half[columns] if coding == "offset" else values

    labels = tuple(word.label for word in words) if len(words) == width else ()
    return replace(stored, read=read, faults=faults, labels=labels * all(labels), oriented=True)


def _signed(codes: Array, half: Array | float) -> Array:
    return np.asarray(codes - 2 * half * (codes >= half))


def _coding(stored: Matrix, words: Sequence[Word], half: Array) -> Coding:
    """Two's complement, unless the file and its values both say otherwise.

    A wrong coding or width makes a signal leap across the range whenever it changes sign, which
    shows in its variance and in that of its steps.
    """
    stated = {word.coding for word in words}
    if stated == {"signed"} or not stored.rows:
        return "signed"
    codes = stored.read_rows(0, min(stored.rows, max(1, 16 * _VALUES_PER_WRITE // len(words))))
    codes = codes[np.isfinite(codes).all(axis=1)]
    has_negatives = bool((codes >= half).any())

    def spread(half: Array | float) -> float:
        values = _signed(codes, half)
        return float(values.var(axis=0).sum() + np.diff(values, axis=0).var(axis=0).sum())

    if len(codes) >= _CONVINCING_ROWS:
        if 4 * spread(2 * half) < spread(half):
            coding: Coding = "unsigned" if stated == {"unsigned"} else "signed"
            warn(
                f"the words of {stored.name} lie around half of their range, as in offset binary, "
                f"but are read as {coding}. Say --coding offset, unsigned or signed to settle it."
            )
            return coding
        used = int(codes.max()).bit_length()
        if not has_negatives and used > 3 and 4 * spread(2.0 ** (used - 1)) < spread(half):
            warn(
                f"the words of {stored.name} look like two's complement of {used} bits, but are "
                f"read as they stand. Give --sample-bits {used}, or --coding unsigned to keep them."
            )
    if has_negatives and "unsigned" in stated:
        warn(
            f"{stored.name} shows unsigned words, which are read as two's complement. "
            "Say --coding signed, unsigned or offset to settle it."
        )
    return "signed"


def in_turn(
    matrix: Matrix, options: ReadOptions, channels: int | None, is_complex: bool | None
) -> Matrix:
    """A stream of samples that visits each channel in turn, as one row an instant."""
    parts = 2 if options.iq in ("pairs", "halves") or (is_complex and not options.iq) else 1
    count = options.raw_channels
    if not count:
        if not channels or matrix.columns == channels * parts:
            return matrix
        count, kind = channels, "complex channels" if parts == 2 else "channels"
        warn(
            f"the words of {matrix.name} are read as {count} {kind} in turn, from channel 1. "
            f"Say --raw-channels {count} to settle it."
        )
    matrix = regrouped(matrix, count * parts)
    return matrix.paired() if parts == 2 and not options.iq else matrix


def regrouped(matrix: Matrix, width: int) -> Matrix:
    """The same values in the same order, `width` to a row; a partial last row is left out."""
    old = matrix.columns

    def read(rows: slice, columns: slice) -> Array:
        first, last = rows.start * width, rows.stop * width
        values = matrix.read_rows(first // old, math.ceil(last / old)).ravel()
        return values[first % old :][: last - first].reshape(-1, width)[:, columns]

    rows, spare = divmod(matrix.rows * old, width)
    if spare and rows:
        warn(f"{matrix.name} ends part way through its channels. That last sample is left out.")
    return replace(
        matrix,
        rows=rows,
        columns=width,
        read=read,
        labels=(),
        sample_rate=matrix.sample_rate and matrix.sample_rate * old / width,
        faults={row * old // width: fault for row, fault in matrix.faults.items()},
        breaks={row * old // width: cause for row, cause in matrix.breaks.items()},
    )
