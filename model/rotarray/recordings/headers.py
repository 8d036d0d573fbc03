"""Where a text table's numbers begin, which columns hold them, and what they are called."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rotarray.errors import InputError
from rotarray.recordings import units
from rotarray.recordings.dialects import Dialect
from rotarray.recordings.layout import warn
from rotarray.recordings.settings import is_setting

# A spreadsheet's error values, such as #N/A and #DIV/0!, are cells and not comments.
COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?])|%|//)+\s*")
DATE_OR_CLOCK = re.compile(r"\d:\d\d|\d+([-/.])\w+\1\d+")
_MISSING = re.compile(r"|-+|n/?a|null|none|\?|#n/a|#[a-z/0]+[!?]", re.IGNORECASE)
_PLAIN_UNIT = re.compile(r"[(\[].*[)\]]|counts?|lsb|sequence|db\w*|m/s\S*|-|", re.IGNORECASE)
# What instruments put in the header's row, after the last column's name.
_AFTERWORD = re.compile(r"\s*(?:start|increment|t0\s*=|tinc|comment)", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    first_line: int
    """The number of the first line of samples."""
    width: int
    numeric: tuple[int, ...]
    """The columns that hold numbers."""
    labels: tuple[str, ...]
    """A name for every column, or none."""
    units: tuple[str, ...]
    """A unit or "" for every column, or none."""
    example: tuple[str, ...]
    """The cells of a complete row."""


def is_word(cell: str, dialect: Dialect) -> bool:
    """Neither a number, nor a mangled one such as (12) or 5%, nor a sign that one is missing."""
    if re.fullmatch(r"[\W\d]*", cell) and re.search(r"\d", cell):
        return bool(DATE_OR_CLOCK.search(cell))
    return dialect.number(cell) is None and not _MISSING.fullmatch(cell.strip())


def find_header(path: Path, lines: Sequence[tuple[int, str]], dialect: Dialect) -> Header:
    rows = [dialect.cells(line) for _, line in lines]
    patterns = [
        ()
        if COMMENT.match(line) or not row or is_setting(row)
        else tuple(k for k, cell in enumerate(row) if dialect.number(cell) is not None)
        for (_, line), row in zip(lines, rows, strict=True)
    ]
    counts = Counter(pattern for pattern in patterns if pattern)
    if not counts:
        raise InputError(
            f"{path} holds no rows of numbers: line {lines[-1][0]} is {lines[-1][1][:40]!r}. "
            "Give a table of samples, and its --delimiter if that is unusual."
        )
    usual = max(counts, key=lambda pattern: counts[pattern] * len(pattern))
    # A column with gaps is still a column of numbers: its gaps are faults to report.
    alike = [k for k, pattern in enumerate(patterns) if pattern == usual]
    # Settings may have the samples' pattern, with a key where the samples have nothing.
    is_keyless = 2 * sum(not rows[k][0].strip() for k in alike) > len(alike)
    body = next(k for k in alike if not (is_keyless and rows[k][0].strip()))
    width = len(rows[body])
    while not rows[body][width - 1].strip():
        width -= 1
    numeric = tuple(sorted({k for pattern in patterns[body:] for k in pattern if k < width}))

    first = body
    for index in reversed(range(body)):
        if COMMENT.match(lines[index][1]):
            continue
        if is_setting(rows[index]) or (is_keyless and is_word(rows[index][0], dialect)):
            break
        if not _is_damaged_row(rows[index], patterns[index], numeric, width, dialect):
            break
        first = index
    if _counts_columns(rows[first], numeric) and len(numeric) > 1 and first + 1 < len(rows):
        later = (
            dialect.number(row[k]) for row in rows[first + 1 :] for k in numeric if k < len(row)
        )
        if any(value is not None and (value.imag or value.real % 1) for value in later):
            warn(
                f"line {lines[first][0]} of {path} numbers the columns, so it is read as a header."
            )
            first += 1
    for (number, line), row, pattern in zip(lines[:first], rows, patterns, strict=False):
        is_alike = len(row) == len(rows[first]) and 2 * len(pattern) > len(numeric)
        is_keyed = (
            bool(pattern) and is_word(row[0], dialect) and not is_word(rows[body][0], dialect)
        )
        if is_alike and not is_keyed and not _counts_columns(row, pattern):
            warn(f"line {number} of {path}, {line[:40]!r}, is read as a title and not as samples.")

    above = [line for _, line in lines[:first]]
    if is_keyless and first and patterns[first - 1] == usual and rows[first - 1][0].strip():
        above = []
    labels, column_units = _labels(above, dialect, numeric, rows[body], width)
    for column, label in enumerate(labels):
        if label and not rows[body][column].strip() and column not in numeric:
            warn(f"column {column + 1} of {path}, {label!r}, is empty and is left out.")
    return Header(
        lines[first][0],
        width,
        numeric,
        labels[:width],
        column_units[:width],
        tuple(rows[body][:width]),
    )


def _is_damaged_row(
    row: Sequence[str], numbers: Sequence[int], numeric: Sequence[int], width: int, dialect: Dialect
) -> bool:
    """Whether a row above the first complete one is meant as samples too."""
    if _counts_columns(row, numbers) and len(numbers) > 1 and numbers[0] > 0:
        return False
    if all(re.fullmatch(r"[-=\s]*", cell) for cell in row):
        return False
    words = sum(is_word(row[k], dialect) for k in numeric if k < len(row))
    if len(row) < width:
        return not words and 2 * len(numbers) >= len(numeric)
    return not words or 2 * len(set(numbers) & set(numeric)) > len(numeric)


def _counts_columns(row: Sequence[str], columns: Sequence[int]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …, as pandas and oscilloscopes head columns."""
    cells = [row[k].strip() for k in columns if k < len(row)]
    return any(cells == [str(start + k) for k in range(len(columns))] for start in (0, 1))


def _labels(
    above: Sequence[str], dialect: Dialect, numeric: Sequence[int], row: Sequence[str], width: int
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names and the units in the one or two lines above the samples."""
    found: list[list[str]] = []
    has_afterword = any(
        _AFTERWORD.match(cell) for line in above[-2:] for cell in dialect.cells(line)[width:]
    )
    for line in reversed(above[-2:]):
        text = line[comment.end() :] if (comment := COMMENT.match(line)) else line
        cells = dialect.cells(text)
        if dialect.delimiter == " " and len(cells) != width:
            cells = re.split(r"\s{2,}|\t", text.strip())
        cells = [cell.strip() for cell in cells][: width if has_afterword else None]
        if len(cells) < width or any(cells[len(row) :]) or is_setting(cells):
            break
        if not all(cells[k] for k in numeric[1:]):
            break
        found.append(cells)
    if not found:
        return (), ()
    last = tuple(found[0])
    known = [bool(units.quantity(cell) or _PLAIN_UNIT.fullmatch(cell)) for cell in last]
    # Letters such as S, T, A and G may as well be names.
    clear = [bool(units.quantity(cell) and re.search("v|sec", cell.lower())) for cell in last]
    if len(found) == 2 and (all(known) or (any(clear) and 2 * sum(known) >= len(known))):
        return tuple(found[1]), last
    if 2 * sum(clear) >= len(clear):
        return last, last
    return last, tuple(map(units.unit_in, last))
