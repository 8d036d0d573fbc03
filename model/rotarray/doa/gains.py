"""The gains file: each channel's complex gain, by which its ideal response is multiplied.

It is a CSV table with the header `real,imag` and one row for each channel. The header is optional,
`#` starts a comment, and a row of one number is a real gain or a complex one such as `0.5-1j`.
"""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.support.arguments import Array, as_numbers
from rotarray.support.files import FileName, write_text
from rotarray.support.guard import note_input

WIDEST_SPREAD = 1e6
"""A gain this far under the largest counts as zero."""

_HEADER = ["real", "imag"]
_LONGEST_FILE = 1 << 20
_CURE = "Give a row of real,imag for each channel, as `rotarray calibrate` writes."


def as_gains(values: ArrayLike, channels: int, name: str = "the list of gains") -> Array:
    """One complex gain for each channel, none of them zero. `name` is for the errors."""
    gains = as_numbers(values, name).astype(np.complex128)
    if gains.shape != (channels,):
        count = len(gains) if gains.ndim == 1 else f"shape {gains.shape} of"
        raise InputError(
            f"{name} has {count} gains, but the array has {channels} channels. "
            "Give one gain for each channel: run `rotarray calibrate` on this array."
        )
    sizes = np.abs(gains)
    if sizes.min() <= sizes.max() / WIDEST_SPREAD:
        raise InputError(
            f"{name} gives channel {sizes.argmin() + 1} of {channels} a gain of zero, so that "
            "channel is dead. Repair it or leave it out, and run `rotarray calibrate` again."
        )
    return gains


def read_gains(path: FileName, channels: int) -> Array:
    """The checked gains of an array of `channels`."""
    note_input(path)
    try:
        with Path(path).open(encoding="utf-8-sig", errors="replace") as file:
            lines = file.read(_LONGEST_FILE).splitlines()
    except OSError as error:
        raise InputError(
            f"cannot read the gains {path}: {error.strerror or error}. "
            "Check the name, or make the file with `rotarray calibrate`."
        ) from error
    gains: list[complex] = []
    for number, line in enumerate(lines, start=1):
        cells = line.partition("#")[0].lower().replace(",", " ").replace(";", " ").split()
        if not cells or (cells == _HEADER and not gains):
            continue
        try:
            gains.append(_gain(cells))
        except ValueError:
            raise InputError(f"line {number} of {path} is not a gain. {_CURE}") from None
    return as_gains(gains, channels, str(path))


def write_gains(path: FileName, gains: Array) -> None:
    """Write the file atomically, with every digit."""
    rows = [f"{float(gain.real)!r},{float(gain.imag)!r}" for gain in gains]
    write_text(path, "\n".join([",".join(_HEADER), *rows, ""]))


def _gain(cells: list[str]) -> complex:
    if len(cells) == 1:
        return complex(cells[0])
    real, imaginary = cells
    return complex(float(real), float(imaginary))
