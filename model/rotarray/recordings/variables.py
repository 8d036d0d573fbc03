"""Choose the recording among the named arrays of a MAT, HDF5, NPZ or Octave file."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from rotarray.errors import InputError
from rotarray.recordings import units
from rotarray.recordings.layout import warn
from rotarray.recordings.matrix import Matrix, side_by_side
from rotarray.recordings.options import ReadOptions
from rotarray.recordings.several import natural_order, shared_length
from rotarray.recordings.time_columns import column_steps

_TIME_NAMES = {"t", "time", "times", "timestamps", "tout"}
_NAMES_CHANNELS = re.compile(r"[{(]\*|(?<![a-z])(ch|chan|channel|mic|adc|ant|rx|sensor)\W?_?\*")
_LISTED = 20
# Fewer evenly rising samples than this could be chance.
_CONVINCING_ROWS = 8


class Variable(NamedTuple):
    shape: Sequence[int]
    load: Callable[[], Matrix]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_vector(self) -> bool:
        return self.size > 1 and max(self.shape) == self.size


def chosen_variable(
    path: Path,
    variables: Mapping[str, Variable],
    options: ReadOptions,
    channels: int | None,
    unreadable: Sequence[str] = (),
) -> Matrix:
    """Load the wanted arrays, or the only ones that can be the recording.

    Numbered vectors, such as `ch1`, `ch2` or `x{1}`, `x{2}`, count as one array, `ch*` or `x{*}`.
    `unreadable` names what else the file holds that might have been meant.
    """
    others = f"{', '.join(unreadable)} cannot be read: save its samples as a plain array"
    if not variables:
        cure = others if unreadable else "Save a samples × channels matrix in it"
        raise InputError(f"{path} holds no numeric array. {cure}.")
    arrays = _arrays(variables)
    if options.variable is not None:
        names = _wanted(path, options.variable, arrays, variables)
    else:
        names = arrays[_only_candidate(path, arrays, variables)]
        if unreadable:
            warn(f"{names[0]} of {path} is read. {others}. Say --variable to settle it.")
    if len(names) > 1:
        matrix = _joined(path, names, variables)
    else:
        matrix = _without_time_row(variables[names[0]].load(), names[0], options, channels)
    return replace(matrix, sample_rate=_rate(names[0], matrix, variables) or matrix.sample_rate)


def _arrays(variables: Mapping[str, Variable]) -> dict[str, list[str]]:
    """The members of each array, by its name."""
    series: dict[str, list[str]] = {}
    for name, variable in variables.items():
        series.setdefault(re.sub(r"\d+", "*", name) if variable.is_vector else name, []).append(
            name
        )
    return {
        pattern if len(names) > 1 else names[0]: sorted(names, key=natural_order)
        for pattern, names in series.items()
    }


def _shape(names: Sequence[str], variables: Mapping[str, Variable]) -> Sequence[int]:
    first = variables[names[0]]
    return first.shape if len(names) == 1 else (first.size, len(names))


def _listing(arrays: Mapping[str, list[str]], variables: Mapping[str, Variable]) -> str:
    shapes = {name: _shape(members, variables) for name, members in arrays.items()}
    largest = sorted(shapes, key=lambda name: -math.prod(shapes[name]))[:_LISTED]
    shown = [f"{name} ({' × '.join(map(str, shapes[name])) or 1})" for name in largest]
    return ", ".join(shown) + ", …" * (len(shapes) > _LISTED)


def _only_candidate(
    path: Path, arrays: Mapping[str, list[str]], variables: Mapping[str, Variable]
) -> str:
    shapes = {name: _shape(members, variables) for name, members in arrays.items()}
    filled = [name for name in shapes if math.prod(shapes[name]) > 1] or list(shapes)
    signals = [name for name in filled if _stem(name).rstrip("*") not in _TIME_NAMES] or filled
    best = max(signals, key=lambda name: max(shapes[name], default=1))
    length = max(shapes[best], default=1)
    width = math.prod(shapes[best]) // max(length, 1)
    # An array with no side longer than the channels are many describes them, as positions do.
    small = [
        name
        for name in signals
        if name != best and max(shapes[name], default=1) <= min(max(width, 3), length // 4)
    ]
    if len(signals) > len(small) + 1:
        vectors = [name for name in signals if name in variables and variables[name].is_vector]
        alike = [name for name in vectors if variables[name].size == length][:_LISTED]
        several = f", or one for each channel, as in --variable {','.join(alike)}" * (
            len(alike) > 1
        )
        raise InputError(
            f"{path} holds several arrays: {_listing(arrays, variables)}. "
            f"Choose one with --variable{several}."
        )
    if small:
        warn(
            f"{best} is read as the recording in {path}, since {', '.join(small[:_LISTED])} "
            "is too short. Say --variable to settle it."
        )
    elif len(arrays[best]) > 1 and not _NAMES_CHANNELS.search(best.lower()):
        warn(
            f"{arrays[best][0]} to {arrays[best][-1]} in {path} are read as one channel each. "
            f"Say --variable '{best}' to settle it."
        )
    return best


def _wanted(
    path: Path, choice: str, arrays: Mapping[str, list[str]], variables: Mapping[str, Variable]
) -> list[str]:
    if choice in variables:
        return [choice]
    # A cell array or a structure array also goes by its plain name.
    plain = {re.sub(r"[{(][*1][})]", "", name): members for name, members in arrays.items()}
    names: list[str] = []
    for item in (item.strip().strip("/").replace("/", ".") for item in choice.split(",")):
        matching = [name for name in variables if fnmatchcase(name, item)]
        vectors = sorted((name for name in matching if variables[name].size > 1), key=natural_order)
        found = [item] if item in variables else arrays.get(item) or plain.get(item) or vectors
        if not found:
            raise InputError(
                f"{path} has no numeric array {item!r}. "
                f"Give --variable one of {_listing(arrays, variables)}."
            )
        names += found
    return names


def _joined(path: Path, names: Sequence[str], variables: Mapping[str, Variable]) -> Matrix:
    parts = [variables[name].load() for name in names]
    parts = [part.transposed() if part.rows == 1 else part for part in parts]
    whole = side_by_side(parts, f"{path} ({names[0]} … {names[-1]})")
    longest = max(part.rows for part in parts)
    uneven = f"its channels have {whole.rows:,} to {longest:,} samples"
    labels = tuple(names) if whole.columns == len(names) else ()
    return replace(whole, labels=labels, cut_short=uneven if whole.rows < longest else None)


def _without_time_row(
    matrix: Matrix, name: str, options: ReadOptions, channels: int | None
) -> Matrix:
    """Simulink's To File block stores one instant a column, with the time on top, as `ans`."""
    is_wide = matrix.columns >= max(_CONVINCING_ROWS, matrix.rows + 1) and matrix.rows > 1
    if not is_wide or matrix.is_complex or matrix.cut_short or options.channels_in == "columns":
        return matrix
    table = matrix.transposed()
    steps = column_steps(replace(table, columns=1), 0)
    is_expected = name == "ans" or channels == matrix.rows - 1
    if not (steps.even or (steps.least > 0 and name == "ans")):
        return matrix
    if channels == matrix.rows and not options.columns:
        warn(f"row 1 of {matrix.name} rises like a time, but the design needs it as a channel.")
        return matrix
    if not steps.even:
        warn(
            f"the times in {matrix.name} step by {steps.least:g} to {steps.most:g}, but are taken "
            "as evenly spaced. Use a fixed-step solver, or give the To File block a sample time."
        )
    if not options.columns:
        if not is_expected:
            warn(f"row 1 of {matrix.name} rises like a time, so it is left out. See --columns.")
        table = table.with_columns(range(1, table.columns))
    rate = units.rate_of(steps.mean) if steps.even and steps.mean < 1 else None
    if options.channels_in == "rows":
        return replace(table.transposed(), sample_rate=rate)
    return replace(table, sample_rate=rate, oriented=True)


def _rate(chosen: str, matrix: Matrix, variables: Mapping[str, Variable]) -> float | None:
    """From the scalars with a name such as `fs` that lie nearest, or else from a time vector."""
    stated: dict[int, set[float]] = {}
    for name, variable in variables.items():
        stem, depth = name.rpartition(".")[2], _shared_depth(name, chosen)
        if variable.size == 1 and units.stated_rate(stem, 0.5):
            value = float(variable.load().read_rows(0, 1).real[0, 0])
            if rate := units.stated_rate(stem, value):
                stated.setdefault(depth, set()).add(rate)
    if stated:
        rates = stated[max(stated)]
        return max(rates) if max(rates) < 1.000001 * min(rates) else None
    times = [
        name
        for name, variable in variables.items()
        if _stem(name) in _TIME_NAMES
        and variable.is_vector
        and variable.size == max(matrix.rows, matrix.columns)
        and name != chosen
    ]
    if not times:
        return None
    time = variables[max(times, key=lambda name: _shared_depth(name, chosen))].load()
    steps = column_steps(time.transposed() if time.rows == 1 else time, 0)
    return units.rate_of(steps.mean) if steps.even and steps.mean < 1 else None


def _shared_depth(one: str, other: str) -> int:
    return shared_length(one.split("."), other.split("."))


def _stem(name: str) -> str:
    return name.rpartition(".")[2].replace("_", "").lower()
