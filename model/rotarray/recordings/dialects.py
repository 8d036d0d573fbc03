"""How a text table is written: its encoding, field separator and way of writing numbers."""

import csv
import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from rotarray.errors import InputError
from rotarray.recordings.layout import warn
from rotarray.recordings.options import ReadOptions
from rotarray.support.encodings import encoding_of

Lines = Sequence[tuple[int, str]]
"""Lines with their numbers."""

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_INVISIBLE = "\ufeff\u200b\x1a"
_SPACED_IMAGINARY = re.compile(r"(?<=\d) +([-+]) +(?=[\d.,]+(?:[eE][-+]?\d+)?[ij]\b)")
_LINES_COMPARED = 32
_CONVINCING_LINES = 8
_LAST_DIGITS = re.compile(r"(\.?\w*(?:(?<=[eE])[-+]\d+)?)\W*$")
_PAIR = re.compile(r"\(([-+.\deE]+), ?\+?([-+.\deE]+)\)")  # A complex number, as C++ prints it.
_CONTROL = re.compile("[\0-\x08\x0e-\x19\x1c-\x1f]")


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    """A space stands for any run of white space."""
    decimal: str
    hidden: frozenset[int] = frozenset()
    """Columns that read as empty."""

    def cells(self, line: str) -> list[str]:
        cells = self._split(line)
        return (
            ["" if k in self.hidden else c for k, c in enumerate(cells)] if self.hidden else cells
        )

    def _split(self, line: str) -> list[str]:
        if self.delimiter == " ":
            if "(" in line:
                line = _PAIR.sub(r"\1+\2j", line)
            if "i" in line or "j" in line:
                line = _SPACED_IMAGINARY.sub(r"\1", line)
            if '"' not in line:
                return line.split()
            line = " ".join(line.split())
        if '"' in line:
            return next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        return line.split(self.delimiter)

    def number(self, cell: str) -> float | complex | None:
        """The cell's value, or None if it is not a number."""
        text = cell.strip().strip("'" + _INVISIBLE).replace("−", "-")
        if _grouped(self.decimal).fullmatch(text):
            text = re.sub(rf"[^-+\d{self.decimal}]", "", text)
        if self.decimal == ",":
            if "." in text or text.endswith(","):
                return None
            text = text.replace(",", ".")
        if "_" in text:
            return None
        try:
            return float(re.sub(r"(?<=[\d.])[dD](?=[-+]\d)", "e", text))
        except ValueError:
            return _complex(text)


def _complex(text: str) -> complex | None:
    """1+2i as MATLAB, Julia, NumPy and spreadsheets print it. A bare i is a name."""
    match = re.fullmatch(r"\(?(.*?)\*?(?:[ij]|im)\)?", text, re.IGNORECASE)
    if match is None or not re.search(r"\d|nan|inf", text, re.IGNORECASE):
        return None
    try:
        return complex(re.sub(r" *([-+]) *", r"\1", match[1]).replace("+-", "-") + "j")
    except ValueError:
        return None


@cache
def _grouped(decimal: str) -> re.Pattern[str]:
    """Numbers with thousands separators, such as 1,234.5 or 1 234,5."""
    marks = ("," if decimal == "." else ".") + "'’ \xa0\u202f\u2009"
    return re.compile(rf"[-+]?[1-9]\d{{0,2}}([{marks}])\d{{3}}(?:\1\d{{3}})*(?:[{decimal}]\d+)?")


def numbered_lines(path: Path, options: ReadOptions) -> Iterator[tuple[int, str]]:
    """The lines that hold something, numbered from 1, whatever the line ends."""
    with path.open(encoding=_encoding(path, options.encoding), errors="replace") as stream:
        for number, line in enumerate(stream, 1):
            text = line.rstrip("\n").strip(_INVISIBLE)
            if number > (options.skip_rows or 0) and text.strip(' \t,;|"\xa0\f'):
                yield number, text


def warn_if_cut(path: Path, options: ReadOptions, *, always: bool, suspect: bool = False) -> None:
    """Warn if the file ends without a line end, in a number that is shorter than those above it.

    Instruments end every line, so `always` asks only that it be shorter than one of them.
    Otherwise it must be shorter than all, and they must be many or, in a `suspect` file, alike.
    """
    encoding = _encoding(path, options.encoding)
    with path.open("rb") as stream:
        stream.seek(max(0, stream.seek(0, 2) - 4))
        if stream.read().strip(b"\0\x1a")[-1:] in b'\r\n,;|\t ")':
            return
    with path.open(encoding=encoding, errors="replace") as text:
        lines = deque(text, maxlen=_LINES_COMPARED)
    numeric = [line for line in [*lines][:-1] if re.search(r"\d", line)]
    ends = [_LAST_DIGITS.search(line[-80:]) for line in (*numeric, lines[-1])]
    *others, last = [("." in end[1], len(end[1])) for end in ends if end]
    if always:
        is_short = len(others) < 2 or last < max(others)
    else:
        is_regular = len(others) >= _CONVINCING_LINES or (suspect and len(set(others)) < 2)
        is_short = is_regular and all(last < other for other in others)
    if is_short:
        warn(f"{path} ends in the middle of a line, so its last number may be cut short.")


def stated_delimiter(options: ReadOptions) -> str | None:
    stated = options.delimiter
    if not stated:
        return None
    if len(_DELIMITER_NAMES.get(stated, stated)) != 1:
        raise InputError(f'--delimiter is {stated!r}. Give one character, "tab" or "space".')
    return _DELIMITER_NAMES.get(stated, stated)


def _encoding(path: Path, stated: str | None) -> str:
    with path.open("rb") as stream:
        head = stream.read(1 << 16)
    encoding = encoding_of(head, stated)
    try:
        text = head.decode(encoding, errors="replace")
    except LookupError as error:
        raise InputError(f"--encoding {encoding!r} is unknown. Try utf-8 or cp1252.") from error
    if _CONTROL.search(text):
        raise InputError(
            f"{path} is in no format that rotarray knows. If it holds raw samples, give "
            "--raw-type (complex64 for a GNU Radio file sink) and --raw-channels."
        )
    return encoding


def find_dialect(
    path: Path, lines: Sequence[str], options: ReadOptions, channels: int | None
) -> Dialect:
    """The dialect under which most of the digits in `lines` belong to numbers."""
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0])
    if stated := stated_delimiter(options) or (declared[1] if declared else None):
        delimiters = [stated]
    else:
        delimiters = [mark for mark in ",;\t|" if any(mark in line for line in lines[-20:])] + [" "]
    decimals = {"point": ".", "comma": ",", None: ".,"}[options.decimal]
    candidates = [Dialect(delimiter, decimal) for delimiter in delimiters for decimal in decimals]
    if options.decimal == "comma":
        candidates.sort(key=lambda dialect: dialect.delimiter == ",")
    numbers = {
        dialect: [
            cell
            for line in lines
            for cell in dialect.cells(line)
            if dialect.number(cell) is not None
        ]
        for dialect in candidates
    }
    digits = {key: sum(map(str.isdigit, "".join(cells))) for key, cells in numbers.items()}
    best = max(candidates, key=digits.__getitem__)
    if options.decimal:
        return best

    one_column = Dialect(" ", ",")
    tied = best.delimiter == "," and digits.get(one_column) == digits[best]
    if tied and len(numbers[one_column]) < len(numbers[best]):
        return _columns_or_decimals(path, lines, numbers[one_column], channels)
    rival = Dialect(best.delimiter, ",")
    if best != rival and digits[rival] == digits[best]:
        return _thousands_or_decimals(path, best, numbers[best])
    return best


def _columns_or_decimals(
    path: Path, lines: Sequence[str], cells: Sequence[str], channels: int | None
) -> Dialect:
    """Every line is like 12,5: two whole numbers, or one with a decimal comma."""
    columns = Dialect(",", ".")
    header = [line for line in lines if line.strip() not in cells][-1:]
    if header and sum(bool(cell.strip()) for cell in columns.cells(header[0])) == 2:
        return columns
    if any(re.search(r"^-0,|,0\d|,\d{11}|,\d+[eE]", cell) for cell in cells):
        return Dialect(" ", ",")
    if channels == 2:
        return columns
    example = next(cell for cell in cells if "," in cell)
    raise InputError(
        f"in {path}, {example!r} may be two columns or one number with a decimal comma. "
        "Say --decimal point for two columns, or --decimal comma for one."
    )


def _thousands_or_decimals(path: Path, best: Dialect, cells: Sequence[str]) -> Dialect:
    """Every mark is as in 1,234 or 1.234. Only the usual pairings go without saying."""
    comma = next((cell for cell in cells if "," in cell), None)
    point = next((cell for cell in cells if "." in cell), None)
    if comma and not point and best.delimiter == ";":
        return Dialect(";", ",")
    if example := comma or (point if best.delimiter == ";" else None):
        raise InputError(
            f"in {path}, the mark in {example.strip()!r} may set off thousands or decimals. "
            "Name the decimal mark: --decimal point or --decimal comma."
        )
    return best
