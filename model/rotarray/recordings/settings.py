"""The settings that oscilloscopes and loggers write above their samples, or beside them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from rotarray.recordings import units
from rotarray.recordings.dialects import Dialect

_LENGTH_NAME = r"record length|points|segmentsize|blocksize|memory length"
_KEY = re.compile(
    rf"(?<![a-z_])(?:({units.RATE_NAME})|({units.INTERVAL_NAME})|({_LENGTH_NAME}))(?![a-z])"
    r"_?(?:hz)?\s*(?:[(\[]([^)\]]*)[)\]])?\s*[:=]?\s*",
    re.IGNORECASE,
)
_VALUE = re.compile(
    r"(?:[a-z]+\d?:\s*)?(\+?[\d.,]*\d(?:e[-+]?\d+)?)\s*([a-zµμ/]*)(?![-:\d])", re.IGNORECASE
)
_BESIDE = re.compile(r"record length|sample interval", re.IGNORECASE)
_BESIDE_WIDTH = 3


@dataclass(frozen=True)
class Settings:
    sample_rate: float | None = None
    length: int | None = None
    units: tuple[str, ...] = ()
    """Of the channels, in order."""


def is_setting(row: Sequence[str]) -> bool:
    """Whether a row opens with a known key and its value."""
    text = " ".join(row[:3]).strip()
    key = _KEY.match(text)
    value = key and _VALUE.match(text, key.end())
    return bool(value and row[0].strip())


def setting_columns(rows: Sequence[Sequence[str]]) -> list[int]:
    """Tektronix and others keep a key, a value and a unit to the left of each time column.

    `rows` are the first few and a late one, which has no number where the keys are.
    """
    for row in rows:
        starts = [k for k, cell in enumerate(row[:-4]) if _BESIDE.fullmatch(cell.strip())]
        is_beside = all(row[k + 3].strip() and row[k + 4].strip() for k in starts)
        keys = (cell for k in starts for cell in rows[-1][k : k + 1])
        if starts and is_beside and not any(re.match(r"\W*\d", key) for key in keys):
            return [start + k for start in starts for k in range(_BESIDE_WIDTH)]
    return []


def find_settings(rows: Sequence[Sequence[str]], dialect: Dialect) -> Settings:
    """A value follows its key in the same cell, in the next one, or in the one below."""
    if dialect.delimiter == " ":
        rows = [[" ".join(row)] for row in rows]
    rates, lengths, channel_units = [], [], list[str]()
    for index, row in enumerate(rows):
        for column, cell in enumerate(row):
            after = [text.strip() for text in row[column + 1 :]]
            if re.fullmatch(r"v(ertical|) ?units?:?|y[ _]?units?(_label)?:?", cell.strip().lower()):
                names = re.sub(r"\w+:", " ", " ".join(takewhile(bool, after))).split()
                channel_units += [name for name in names if units.quantity(name)]
            if not (key := _KEY.search(cell)):
                continue
            below = rows[index + 1][column : column + 1] if index + 1 < len(rows) else []
            if text := cell[key.end() :]:
                # The delimiter may have cut a number such as 48,000 in pieces.
                while after and re.match(r"\d{3}(?![\d.])", after[0]) and text[-1].isdigit():
                    text += after.pop(0)
            else:
                text = " ".join(after[:2] if after and after[0] else below).strip()
            found = _VALUE.match(text)
            value = found and (dialect.number(found[1]) or Dialect(" ", ".").number(found[1]))
            if not (found and isinstance(value, float) and 0 < value < 1e15):
                continue
            unit = key[4] or found[2]
            if key[1] and (hertz := units.hertz_in(unit)):
                rates.append(value * hertz)
            elif key[2] and (seconds := units.seconds_in(unit) if unit else float(value < 1)):
                rates.append(units.rate_of(value * seconds) or 0.0)
            elif key[3] and unit.lower() in ("", "points"):
                lengths.append(int(value))
    return Settings(next(filter(None, rates), None), min(lengths, default=None), (*channel_units,))
