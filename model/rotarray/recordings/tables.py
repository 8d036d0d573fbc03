"""CSV, TSV and whitespace tables: parsed once into scratch space, then read like any matrix."""

import cmath
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from rotarray.errors import InputError
from rotarray.recordings.binary import Bytes, binary_matrix
from rotarray.recordings.dialects import Dialect, Lines, find_dialect, numbered_lines, warn_if_cut
from rotarray.recordings.headers import COMMENT, DATE_OR_CLOCK, Header, find_header, is_word
from rotarray.recordings.layout import warn
from rotarray.recordings.matrix import Matrix
from rotarray.recordings.options import ReadOptions
from rotarray.recordings.settings import find_settings, setting_columns
from rotarray.recordings.time_columns import without_time

_SAMPLE_LINES = 400
_SETTING_LINES = 30
_SAMPLE_CHARACTERS = 1 << 16
_VALUES_PER_WRITE = 1 << 16
_FAULTS_KEPT = 1000


def open_table(path: Path, head: Lines, options: ReadOptions, channels: int | None) -> Matrix:
    plain = find_dialect(path, _telling_lines(path, options), options, channels)
    beside = setting_columns([plain.cells(line) for _, line in (*head[:8], head[-1])])
    dialect = replace(plain, hidden=frozenset(beside))
    header = find_header(path, head, dialect)
    above = [line for number, line in head if number < header.first_line]
    described = [line for _, line in head[:_SETTING_LINES]] if beside else above
    settings = find_settings([plain.cells(line) for line in described], plain)
    matrix = _Table(path, options, dialect, header).parse()
    if beside and not header.labels:
        times = {column + 1 for column in beside}
        labels = ("time" if k in times else f"column {k + 1}" for k in range(header.width))
        matrix = replace(matrix, labels=tuple(labels))
    if settings.length and matrix.rows < settings.length - 1:
        warn(f"{path} states {settings.length:,} samples but has {matrix.rows:,}. It may be cut.")
    is_instrument = settings.sample_rate or (any(header.units) and matrix.rows > 3)
    is_suspect = any(header.units) or (above and matrix.rows == 1)
    warn_if_cut(path, options, always=bool(is_instrument), suspect=bool(is_suspect))
    if not options.columns:
        for column, cell in enumerate(header.example):
            if column not in header.numeric and cell.strip() and not DATE_OR_CLOCK.search(cell):
                warn(f"column {column + 1} of {path} holds text such as {cell!r} and is left out.")
    matrix = replace(matrix, sample_rate=settings.sample_rate)
    matrix = without_time(matrix, header.numeric, options, channels)
    if len(settings.units) == matrix.columns and not any(matrix.units):
        return replace(matrix, units=settings.units)
    return matrix


def _telling_lines(path: Path, options: ReadOptions) -> list[str]:
    """The first lines and, since a recording may open with zeros, later ones that hold a mark."""
    lines = (line for _, line in numbered_lines(path, options) if not COMMENT.match(line))
    sample: list[str] = []
    for source in (lines, (line for line in lines if "," in line or "." in line)):
        characters = 0
        for line in islice(source, _SAMPLE_LINES):
            sample.append(line)
            characters += len(line)
            if characters > _SAMPLE_CHARACTERS:
                break
    return sample or [""]


class _Table:
    """One pass over the rows. An unreadable cell becomes NaN, with a note of what it was."""

    def __init__(self, path: Path, options: ReadOptions, dialect: Dialect, header: Header) -> None:
        self.path, self.options, self.dialect, self.header = path, options, dialect, header
        self.faults: dict[int, str] = {}
        self.rows = 0

    def parse(self) -> Matrix:
        spool, dtype = Bytes.spool(), np.dtype(np.float64)
        rows = self._values()
        while batch := list(islice(rows, max(1, _VALUES_PER_WRITE // self.header.width))):
            values = np.array(batch)
            if values.dtype.kind == "c" and dtype.kind != "c":
                spool, dtype = _widened(spool), values.dtype
            spool.stream.write(values.astype(dtype).tobytes())
        matrix = binary_matrix(str(self.path), spool, 0, (self.rows, self.header.width), dtype)
        return replace(
            matrix, labels=self.header.labels, units=self.header.units, faults=self.faults
        )

    def _values(self) -> Iterator[list[float] | list[complex]]:
        interruption: tuple[int, str] | None = None
        for number, line in numbered_lines(self.path, self.options):
            if number < self.header.first_line:
                continue
            values: list[float] | list[complex] | None = self._plain_row(line)
            if values is None:
                cells = self.dialect.cells(line)
                if COMMENT.match(line) or tuple(map(str.strip, cells)) == self.header.labels:
                    continue
                if self._is_prose(cells):
                    interruption = interruption or (number, line)
                    continue
                values = self._careful_row(number, cells)
            if interruption:
                raise InputError(
                    f"line {interruption[0]} of {self.path}, {interruption[1][:40]!r}, is text "
                    f"among the samples. Remove it, or give --skip-rows {interruption[0]} if the "
                    "samples begin below it."
                )
            yield values
            self.rows += 1
        if interruption:
            number, line = interruption
            warn(f"the text from line {number} of {self.path}, {line[:40]!r}, is left out.")

    def _plain_row(self, line: str) -> list[float] | None:
        """The fast way, for a row whose numbers are all plain, real and finite."""
        if '"' in line or "_" in line or (self.dialect.decimal == "," and "." in line):
            return None
        if self.dialect.decimal == "," and self.dialect.delimiter != ",":
            line = line.replace(",", ".")
        cells = line.split(None if self.dialect.delimiter == " " else self.dialect.delimiter)
        if len(cells) > self.header.width and not "".join(cells[self.header.width :]).strip():
            del cells[self.header.width :]
        if len(cells) != self.header.width:
            return None
        try:
            values = list(map(float, cells))
        except ValueError:
            return None
        return values if math.isfinite(sum(values)) else None

    def _is_prose(self, cells: list[str]) -> bool:
        if DATE_OR_CLOCK.search(self.header.example[0]) and cells[0].strip().isalpha():
            return True  # Such as a row of totals.
        numbers = (self.dialect.number(cells[k]) for k in self.header.numeric if k < len(cells))
        if any(value is not None for value in numbers):
            return False
        return is_word(cells[0], self.dialect) and not cells[0].strip()[:1].isdigit()

    def _careful_row(self, number: int, cells: list[str]) -> list[complex]:
        width = self.header.width
        if any(cell.strip() for cell in cells[width:]):
            raise InputError(
                f"line {number} of {self.path} has {len(cells)} columns where the others have "
                f"{width}. Repair it, or check --delimiter and --decimal."
            )
        values: list[complex] = [math.nan] * width
        for column in self.header.numeric:
            cell = cells[column].strip() if column < len(cells) else ""
            value = self.dialect.number(cell)
            if value is not None and cmath.isfinite(value):
                values[column] = value
            elif len(self.faults) < _FAULTS_KEPT:
                what = f"{cell[:40]!r}, not a finite number," if cell else "no value"
                if re.fullmatch(r"(0x)?\d*[a-f][\da-f]+", cell, re.IGNORECASE):
                    what += " (for hexadecimal, give --radix hex)"
                self.faults.setdefault(self.rows, f"{what} in line {number}, column {column + 1}")
        return values


def _widened(real: Bytes) -> Bytes:
    """The values so far as complex ones, when a later row turns out to need it."""
    wide = Bytes.spool()
    real.stream.seek(0)
    while piece := real.stream.read(8 * _VALUES_PER_WRITE):
        wide.stream.write(np.frombuffer(piece).astype(np.complex128).tobytes())
    return wide
