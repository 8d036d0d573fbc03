"""Hexadecimal and binary words as text: `$readmemh` and `$readmemb` files, and tables of them."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from rotarray.errors import InputError
from rotarray.recordings import words
from rotarray.recordings.bench_vectors import VectorLayout
from rotarray.recordings.dialects import Lines, numbered_lines, stated_delimiter, warn_if_cut
from rotarray.recordings.layout import chosen_columns, warn
from rotarray.recordings.matrix import Matrix
from rotarray.recordings.options import ReadOptions
from rotarray.recordings.time_columns import names_no_channel

_SUFFIXES = {".hex": 16, ".memh": 16, ".vmem": 16, ".mem": 16, ".memb": 2}
_WORD = re.compile(
    r"(?:0x|\d*'s?[hbo])?[\da-f][\da-fxz_]*|[\da-f]{2,}h|[xz][\da-fxz_]+", re.IGNORECASE
)
_MARKED = re.compile(r"0x[\da-f]|\d*'s?h", re.IGNORECASE)
_DECIMAL = re.compile(r"[-+−]?\d+")
_ADDRESS = re.compile(r"@([\da-f_]+)", re.IGNORECASE)
_COMMENT = re.compile(r"/\*.*?\*/|//.*|^\W*?[#%].*|^\"?sep=.*")
_Rows = Iterator[tuple[int, list[str]]]


def radix_of(path: Path, head: Lines, options: ReadOptions) -> int | None:
    """The radix of the file's words, or None if it is a table of ordinary numbers."""
    says_words = options.sample_bits or options.coding
    if options.radix:
        return words.RADICES[options.radix] if says_words or options.radix != "decimal" else None
    rows = [cells for _, cells in _cells(head, options)]
    if rows and all(re.fullmatch(r":[\dA-Fa-f]{10,}", cells[0]) for cells in rows[:2]):
        raise InputError(f"{path} is Intel HEX. Save its bytes as words for $readmemh.")
    body = [cells for cells in rows if _is_row(cells, _WORD)]
    cells = [cell for row in body[1:] or body for cell in row if not _ADDRESS.match(cell)]
    by_name = _SUFFIXES.get(path.suffix.lower())
    has_signs = any(re.fullmatch(r"-\d+|-?\d*\.\d+", cell) for row in rows[-3:] for cell in row)
    if cells and by_name != 2 and path.suffix.lower() not in (".hex", ".memh"):
        shown = {words.digits_of(cell, 2) for cell in cells[:-1] or cells}
        is_binary = all(re.fullmatch("[01xzXZ]{8,}", cell) for cell in shown)
        if is_binary and len(set(map(len, shown))) == 1 and any(c[0] == "0" for c in shown):
            return 2
    if by_name and not has_signs:
        return by_name
    if 2 * len(body) > len(rows) - 4 and _shows_hex(body):
        return 16
    return 10 if says_words else None


def _shows_hex(rows: Sequence[Sequence[str]]) -> bool:
    """Names such as `adc0` and marks such as `A` are hexadecimal too, so a few prove nothing."""
    if any(_ADDRESS.fullmatch(row[0]) or all(map(_MARKED.match, row[1:] or row)) for row in rows):
        return True
    lettered = {
        (column, cell)
        for row in rows[1:]
        for column, cell in enumerate(row)
        if _WORD.fullmatch(cell) and not re.fullmatch(r"\d+(e\d+)?|\w|\d+_\d+", cell, re.I)
    }
    columns = {column for column, _ in lettered}
    if not lettered or len(lettered) <= len(columns):
        return False
    is_even = len({len(cell) for row in rows[1:-1] for cell in row[1:] or row}) == 1
    return 2 * len(columns) > len(rows[-1]) or (is_even and len(rows[-1][0]) > 2)


def open_words(
    path: Path,
    head: Lines,
    radix: int,
    options: ReadOptions,
    channels: int | None,
    is_complex: bool | None,
) -> Matrix:
    """Lines of equal length are rows. A memory's other layouts hold the channels in turn."""
    first, labels = _start(path, head, radix, options)
    counts = Counter(len(cells) for _, cells in _rows(path, first, options))
    if not counts:
        raise InputError(f"{path} is empty: it holds no samples. Give another recording.")
    width = max(counts, key=lambda count: (counts[count], count))
    labels = labels if len(labels) == width else [""] * width
    is_memory = path.suffix.lower() in _SUFFIXES and not any(labels)
    fits = channels is None or width in (channels, 2 * channels)
    is_stream = width == 1 or (is_memory and not options.columns and not fits)
    if options.raw_channels and not options.columns:
        is_stream = is_stream or not any(labels)

    if is_stream:
        kept, labels = [0], labels[:1]
    elif options.columns:
        kept = chosen_columns(options.columns, str(path), width, labels * any(labels))
    else:
        kept = [k for k in range(width) if not (labels[k] and names_no_channel(labels[k]))]
        opening = next(_rows(path, first, options))[1]
        if not _MARKED.match(opening[0]) and any(map(_MARKED.match, opening[1:])):
            kept = [k for k in kept if k]  # A decimal count before the words.

    def chosen() -> _Rows:
        for number, cells in _rows(path, first, options):
            if is_stream:
                yield from ((number, [cell]) for cell in cells)
            elif len(cells) > width:
                raise InputError(
                    f"line {number} of {path} has {len(cells)} words where the others have "
                    f"{width}. Repair it, or give --raw-channels if the lines mean nothing."
                )
            else:
                yield number, [cells[k] if k < len(cells) else "" for k in kept]

    bits = words.bits_shown(chain.from_iterable(cells for _, cells in chosen()), radix)
    is_packed = is_complex and len(kept) != 2 * (channels or 0)
    sample_bits = words.implied_sample_bits(str(path), [bits], options, is_packed)
    columns = [words.word_of(str(path), labels[k], radix, bits, sample_bits) for k in kept]
    matrix = words.word_matrix(str(path), chosen(), columns, options)
    warn_if_cut(path, options, always=True)
    if is_stream or options.raw_channels:
        matrix = words.in_turn(matrix, options, channels, is_complex)
    return replace(matrix, columns_chosen=not is_stream)


def open_vector(path: Path, head: Lines, layout: VectorLayout, options: ReadOptions) -> Matrix:
    """A generated bench's vector, in the units of the design's recordings."""
    first, _ = _start(path, head, 16, options)

    def beats() -> _Rows:
        for number, cells in _rows(path, first, options):
            yield from ((number, [cell]) for cell in cells)

    lane_bits = 8 * ((layout.bits + 7) // 8)
    lanes = max(1, words.bits_shown((cells[0] for _, cells in beats()), 16) // lane_bits)
    word = words.Word("", 16, layout.bits, lanes, lane_bits, "signed")
    matrix = words.word_matrix(str(path), beats(), [word], options)
    warn_if_cut(path, options, always=True)
    matrix = words.regrouped(matrix, layout.channels * layout.parts).scaled(layout.scale)
    return matrix.paired() if layout.parts == 2 else matrix


def _cells(lines: Iterable[tuple[int, str]], options: ReadOptions) -> _Rows:
    """Each line's words and addresses, without the comments."""
    word = re.compile(rf"[^\s,;|\"{re.escape(stated_delimiter(options) or '')}]+")
    in_comment = False
    for number, line in lines:
        if in_comment or "/" in line or not line[0].isalnum():
            line = _COMMENT.sub(" ", "/*" * in_comment + line)
            line, opening, _ = line.partition("/*")
            in_comment = bool(opening)
        if cells := word.findall(line):
            yield number, cells


def _is_row(cells: Sequence[str], word: re.Pattern[str]) -> bool:
    found = sum(bool(word.fullmatch(cell) or _ADDRESS.fullmatch(cell)) for cell in cells)
    return 2 * found > len(cells)


def _start(path: Path, head: Lines, radix: int, options: ReadOptions) -> tuple[int, list[str]]:
    """The first line of words, and the names above it."""
    above: list[str] = []
    for number, cells in _cells(head, options):
        word = _DECIMAL if radix == 10 else _WORD
        if _is_row(cells, word) and not names_no_channel(cells[0]):
            if not _is_heading(cells):
                return number, above
            warn(f"line {number} of {path}, {' '.join(cells)[:40]!r}, is read as a header.")
        above = cells
    raise InputError(f"{path} holds no words in base {radix}. Check the file, and --radix.")


def _is_heading(cells: Sequence[str]) -> bool:
    """Whether hexadecimal words are rather names, as in `adc0 adc1` or `a b c`."""
    names = [cell.lower() for cell in cells]
    stem = names[0].rstrip("01")
    series = [[f"{stem}{start + k}" for k in range(len(names))] for start in (0, 1)]
    return len(names) > 1 and stem.isalpha() and names in [*series, [*"abcdef"][: len(names)]]


def _rows(path: Path, first: int, options: ReadOptions) -> _Rows:
    """The words from line `first` on, whose addresses must follow one another."""
    address: int | None = None
    for number, cells in _cells(numbered_lines(path, options), options):
        if number < first:
            continue
        found = []
        for cell in cells:
            if cell[0] == "@" and (mark := _ADDRESS.fullmatch(cell)):
                stated = int(mark[1].replace("_", "") or "0", 16)
                if address not in (None, stated):
                    raise InputError(
                        f"line {number} of {path} jumps from address {address:x} to {stated:x}. "
                        "Save one unbroken range of the memory."
                    )
                address = stated
            else:
                found.append(cell)
                address = None if address is None else address + 1
        if found:
            yield number, found
