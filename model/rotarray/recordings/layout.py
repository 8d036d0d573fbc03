"""From a stored matrix to samples × channels: orientation, columns, I/Q pairs and time range."""

import re
import warnings
from collections.abc import Sequence

from rotarray.errors import InputError, RotarrayWarning
from rotarray.recordings.matrix import Matrix
from rotarray.recordings.options import IqLayout, ReadOptions
from rotarray.recordings.units import in_one_unit

# With no design to go by, a wide matrix with more columns than this is taken to lie on its side.
_PLAUSIBLE_CHANNELS = 32
_TIME = re.compile(r"(\d+\.?\d*(?:e[-+]?\d{1,2})?|\.\d+)\s*(s|ms|us)")
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
_PART = re.compile(r"(?<![a-z])(?:(i|re|real)|(q|im|imag|imaginary))(?![a-z])", re.IGNORECASE)


def oriented(
    matrix: Matrix, options: ReadOptions, channels: int | None, is_complex: bool | None
) -> Matrix:
    """The matrix with one instant in each row."""
    if options.channels_in == "rows":
        if matrix.oriented:
            raise InputError(f"{matrix.name} states its own channels. Leave out --channels-in.")
        return matrix.transposed()
    if options.channels_in or matrix.oriented or matrix.columns <= matrix.rows:
        return matrix
    if channels is None or options.columns:
        on_its_side = matrix.columns > max(_PLAUSIBLE_CHANNELS, 2 * matrix.rows) or (
            matrix.rows == 1 and not options.columns
        )
    else:
        fitting = {channels, 2 * channels} if is_complex and not matrix.is_complex else {channels}
        on_its_side = matrix.rows in fitting and matrix.columns not in fitting
    if on_its_side and (
        matrix.rows > 1 or (channels is None and matrix.columns <= _PLAUSIBLE_CHANNELS)
    ):
        warn(
            f"{matrix.name} is {matrix.rows} × {matrix.columns}, so each row is read as a channel. "
            "Say --channels-in rows or --channels-in columns to settle it."
        )
    return matrix.transposed() if on_its_side else matrix


def as_channels(
    matrix: Matrix, options: ReadOptions, channels: int | None, is_complex: bool | None
) -> Matrix:
    """Choose the columns, join I with Q, and hold the result to what the design expects."""
    if options.columns is not None and not matrix.columns_chosen:
        chosen = chosen_columns(options.columns, matrix.name, matrix.columns, matrix.labels)
        matrix = matrix.with_columns(chosen)
    matrix = _joined(in_one_unit(matrix), options.iq, channels, is_complex)
    if matrix.is_complex and is_complex is False:
        raise InputError(
            f"{matrix.name} holds complex samples where real ones are expected. "
            "Give a real recording or, in a tracker's design, set complex = true."
        )
    if channels is not None and matrix.columns != channels:
        cure = f"Set channels = {matrix.columns} in the design"
        if matrix.columns > channels:
            cure += f", or choose {channels} with --columns"
            cure += f" from {', '.join(matrix.labels[:40])}" * bool(matrix.labels)
        if matrix.rows == channels and not matrix.oriented:
            cure += ", or say --channels-in rows if each row is a channel"
        raise InputError(
            f"{matrix.name} has {matrix.columns} channel{'s' * (matrix.columns != 1)} of "
            f"{matrix.rows:,} samples, but the design has {channels}. {cure}."
        )
    return matrix


def chosen_columns(choice: str, name: str, count: int, names: Sequence[str]) -> list[int]:
    """The indices that a choice such as "1-4,left" names. A number is always a position."""
    labels = [label.casefold() for label in names]
    # A probe also goes by its name without the hierarchy and the bits.
    short = [re.sub(r"^.*[/|]|\[\d+(:|\.\.)\d+\]$", "", label) for label in labels]
    chosen: list[int] = []
    for item in (item.strip() for item in choice.split(",")):
        if span := re.fullmatch(r"(\d{1,9})(?:\s*-\s*(\d{1,9}))?", item):
            first, last = int(span[1]), int(span[2] or span[1])
            if min(first, last) >= 1 and max(first, last) <= count:
                step = 1 if first <= last else -1
                chosen += range(first - 1, last - 1 + step, step)
                continue
        elif known := [each for each in (labels, short) if each.count(item.casefold()) == 1]:
            chosen.append(known[0].index(item.casefold()))
            continue
        listing = f", or one of the names {', '.join(names)}" if labels else ""
        raise InputError(
            f"--columns asks for {item!r}, which is no single column or range of {name}. "
            f"Give numbers from 1 to {count}{listing}."
        )
    return chosen


def _joined(
    matrix: Matrix, layout: IqLayout | None, channels: int | None, is_complex: bool | None
) -> Matrix:
    if layout == "none" or (layout is None and matrix.is_complex):
        return matrix
    if layout is None:
        named = _named_pairs(matrix.labels)
        if named and not (is_complex is False and channels in (None, matrix.columns)):
            return matrix.with_columns(named).paired()
        if not (is_complex and channels and matrix.columns == 2 * channels):
            return matrix
        warn(
            f"{matrix.name} has {matrix.columns} real columns for {channels} complex channels, so "
            "they are read as I Q I Q. Say --iq pairs, or --iq halves for I I Q Q, to settle it."
        )
    elif matrix.is_complex:
        raise InputError(f"{matrix.name} is complex already. Leave out --iq.")
    elif matrix.columns % 2:
        raise InputError(
            f"--iq needs an even number of columns, but {matrix.name} has {matrix.columns}. "
            "Choose the I and Q columns with --columns."
        )
    if layout == "halves":
        half = matrix.columns // 2
        matrix = matrix.with_columns([k + part for k in range(half) for part in (0, half)])
    return matrix.paired()


def _named_pairs(labels: tuple[str, ...]) -> list[int]:
    """The order I, Q, I, Q, … of columns named like I0, Q0 or ch1_re, ch1_im; else empty."""
    parts: dict[str, tuple[list[int], list[int]]] = {}
    for index, label in enumerate(labels):
        marks = list(_PART.finditer(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)))
        if not marks:
            return []
        mark = marks[-1]
        channel = (mark.string[: mark.start()] + mark.string[mark.end() :]).casefold()
        parts.setdefault(channel, ([], []))[mark[1] is None].append(index)
    if any(len(real) != len(imaginary) for real, imaginary in parts.values()):
        return []
    return [index for both in parts.values() for pair in zip(*both, strict=True) for index in pair]


def sample_index(position: str | int, sample_rate: float | None, flag: str) -> int:
    """A position given in samples, or as a time with its unit."""
    text = str(position).strip().lower()
    if re.fullmatch(r"\d{1,18}", text):
        return int(text)
    time = _TIME.fullmatch(text)
    if time is None or len(text) > 30:
        raise InputError(
            f"{flag} is {position!r}. Give a sample number such as 8000, or a time such as 1.5s."
        )
    if sample_rate is None:
        raise InputError(
            f"{flag} is a time, but the recording states no sample rate. "
            "Give --sample-rate, or a sample number."
        )
    return round(float(time[1]) * _SECONDS[time[2]] * sample_rate)


def time_range(matrix: Matrix, options: ReadOptions) -> range:
    start = sample_index(options.start or 0, matrix.sample_rate, "--start")
    stop = matrix.rows
    if options.stop is not None:
        stop = min(stop, sample_index(options.stop, matrix.sample_rate, "--stop"))
    if start >= stop:
        raise InputError(
            f"--start and --stop leave none of the {matrix.rows:,} samples of {matrix.name}. "
            "Give a start before the stop and before the end."
        )
    if breaks := [row for row in sorted(matrix.breaks) if start < row < stop]:
        more = f", and {len(breaks) - 1:,} more breaks follow" * (len(breaks) > 1)
        warn(
            f"{matrix.name} is not one continuous recording: at sample {breaks[0]} "
            f"{matrix.breaks[breaks[0]]}{more}. "
            f"Give --stop {breaks[0]} or --start {breaks[-1]} to read one part."
        )
    return range(start, stop)


def warn(message: str) -> None:
    warnings.warn(message, RotarrayWarning, stacklevel=3)
