"""GNU Octave's text format, which its `save` writes by default."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from rotarray.recordings.binary import Bytes, binary_matrix
from rotarray.recordings.dialects import Lines, numbered_lines, warn_if_cut
from rotarray.recordings.matrix import Matrix, matrix_shape, truncated
from rotarray.recordings.options import ReadOptions
from rotarray.recordings.variables import Variable, chosen_variable

_KEY = re.compile(r'"?[#%]\s*(name|type|rows|columns|ndims|length):\s*([^,;"\t|]*)', re.IGNORECASE)
_NUMERIC = re.compile(r"(?:global )?(?:float )?(?:complex |u?int\d+ )?(?:matrix|scalar)")


@dataclass
class _Item:
    """A variable, field or cell. Its numbers lie in the scratch file from `offset` on."""

    name: str
    offset: int
    keys: dict[str, str] = field(default_factory=dict)
    dimensions: tuple[int, ...] = ()
    values: int = 0
    children: int = 0

    @property
    def kind(self) -> str:
        return self.keys.get("type", "")

    @property
    def shape(self) -> tuple[int, ...]:
        return self.dimensions or (int(self.keys.get("rows", 1)), int(self.keys.get("columns", 1)))

    @property
    def parts(self) -> int:
        return 2 if "complex" in self.kind else 1

    @property
    def awaits_children(self) -> bool:
        if "struct" in self.kind:
            return self.children < int(self.keys.get("length", 0))
        return self.kind == "cell" and self.children < math.prod(self.shape)


def is_octave(head: Lines) -> bool:
    keys = [(key[1].lower(), key[2].lower()) for _, line in head if (key := _KEY.match(line))]
    kinds = r"matrix|scalar|struct|cell|string|range|bool"
    return [name for name, _ in keys[:2]] == ["name", "type"] and bool(re.search(kinds, keys[1][1]))


def open_octave(path: Path, options: ReadOptions, channels: int | None) -> Matrix:
    spool = Bytes.spool()
    items = [item for item in list(_items(path, options, spool)) if _NUMERIC.fullmatch(item.kind)]
    for item in items:
        needed = math.prod(item.shape) * item.parts
        if item.values != needed:
            evidence = f"{item.name} has {item.values:,} of its {needed:,} numbers"
            raise truncated(str(path), evidence)
    warn_if_cut(path, options, always=True)

    def variable(item: _Item) -> Variable:
        def load() -> Matrix:
            name, dtype = f"{path} ({item.name})", np.dtype(complex if item.parts == 2 else float)
            rows, columns = matrix_shape(name, item.shape, dtype)
            if item.dimensions:  # Then the numbers come column by column.
                return binary_matrix(name, spool, item.offset, (columns, rows), dtype).transposed()
            return binary_matrix(name, spool, item.offset, (rows, columns), dtype)

        return Variable(item.shape, load)

    return chosen_variable(path, {item.name: variable(item) for item in items}, options, channels)


def _items(path: Path, options: ReadOptions, spool: Bytes) -> Iterator[_Item]:
    """Each item as it opens; it is complete once the next one has opened."""
    open_items: list[_Item] = []
    for number, line in numbered_lines(path, options):
        key = _KEY.match(line)
        if key and key[1].lower() == "name":
            while open_items and not open_items[-1].awaits_children:
                open_items.pop()
            open_items.append(_Item(_child_name(open_items, key[2].strip()), spool.stream.tell()))
            yield open_items[-1]
        elif not open_items:
            continue
        elif key:
            open_items[-1].keys[key[1].lower()] = key[2].strip().lower()
        elif not line.lstrip().startswith(("#", "%")):
            item = open_items[-1]
            if "ndims" in item.keys and not item.dimensions:
                item.dimensions = tuple(map(int, re.findall(r"\d+", line)))
            elif _NUMERIC.fullmatch(item.kind):
                values = _numbers(line, item, number)
                spool.stream.write(np.array(values).tobytes())
                item.values += len(values)


def _child_name(parents: list[_Item], name: str) -> str:
    if not parents:
        return name
    parent = parents[-1]
    parent.children += 1
    return (
        f"{parent.name}{{{parent.children}}}" if parent.kind == "cell" else f"{parent.name}.{name}"
    )


def _numbers(line: str, item: _Item, number: int) -> list[float]:
    cells = re.findall(r'[^\s,;|()"]+', line)
    if len(cells) > item.parts * (1 if item.dimensions else item.shape[1]):
        cells = [cell.replace(",", ".") for cell in re.findall(r"[-+\w]+(?:,[-+\w]+)?", line)]
    try:
        return [math.nan if cell.upper() == "NA" else float(cell) for cell in cells]
    except ValueError:
        raise ValueError(f"line {number} is not a row of numbers") from None
