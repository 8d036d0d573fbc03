"""What the `.hex` vectors of a generated bench hold, so that they read as the samples they were."""

import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from rotarray.support.guard import note_input

_HEADER = re.compile(
    r"rotarray vector:\W+channels=(\d+)\W+parts=([12])\W+bits=(\d+)\W+scale=(\d[-+.,\de]*\d|\d)",
    re.IGNORECASE,
)


class VectorLayout(NamedTuple):
    """Words are sign-extended to whole bytes, and the first of a beat is lowest."""

    channels: int
    parts: int
    """Words a sample: 2 if complex."""
    bits: int
    scale: float
    """One code, in the recording's units."""


def vector_header(channels: int, parts: int, bits: int, scale: float) -> str:
    """The comment that opens a vector file, without its line end."""
    layout = f"channels={channels} parts={parts} bits={bits} scale={float(scale)!r}"
    return f"// rotarray vector: {layout}"


def vector_layout(path: Path, lines: Iterable[str]) -> VectorLayout | None:
    """The layout that the first `lines` state, or else the folder around the file."""
    for line in lines:
        if found := _HEADER.search(line):
            channels, parts, bits = map(int, found.groups()[:3])
            return VectorLayout(channels, parts, bits, float(found[4].replace(",", ".")))
    return _from_readme(path)


def _from_readme(path: Path) -> VectorLayout | None:
    """Version 0.1 wrote no header, but its folder's README quotes the design."""
    readme = path.resolve().parent.parent / "README.md"
    if not path.name.endswith("_samples.hex") or not readme.is_file():
        return None
    for text in re.findall(r"```toml\n(.*?)```", readme.read_text("utf-8", "replace"), re.DOTALL):
        try:
            design = tomllib.loads(text)
            if path.name == f"{design['name']}_samples.hex":
                bits, parts = design["fixed"]["input_bits"], 2 if design["complex"] else 1
                scale = design["full_scale"] / 2 ** (bits - 1)
                note_input(readme)
                return VectorLayout(design["channels"], parts, bits, scale)
        except (ValueError, KeyError):
            continue
    return None
