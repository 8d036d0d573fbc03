"""Find a table's time and index columns, leave them out, and take the sample rate from them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rotarray.errors import InputError
from rotarray.recordings import units
from rotarray.recordings.layout import warn
from rotarray.recordings.matrix import Matrix
from rotarray.recordings.options import ReadOptions

_TIME = re.compile(
    r"(?:t|(?:elapsed|rel(?:ative)?)?[ _]?time(?:[ _]?stamp)?|zeit|temps|tiempo|tempo|x-axis"
    r"|sec(?:ond)?s?)(?:[\W_]+(?:in )?([mnuµμp]?)s(?:ec(?:ond)?s?)?\W*)?",
    re.IGNORECASE,
)
_INDEX = re.compile(r"|n|k|#|no\.?|nr\.?|id|idx|index|row|sample[ _]?\w*|unnamed: 0", re.IGNORECASE)
# Names that mean a time only on a column that rises evenly: "CH2 Time", "t1", "X_Value".
_PERHAPS_TIME = re.compile(r"time|zeit|(?<![a-z])[tx](?![a-z])|^sequence$", re.IGNORECASE)
_VALUES_PER_READ = 1 << 18
# Fewer evenly rising samples than this could be chance.
_CONVINCING_ROWS = 8


@dataclass(frozen=True)
class Steps:
    """The differences down one column, and where it starts."""

    least: float
    mean: float
    most: float
    first: float

    @property
    def rising(self) -> bool:
        return self.least >= 0 and self.mean > 0

    @property
    def even(self) -> bool:
        """True up to the rounding of printed times, and false if a sample is missing."""
        return self.rising and self.most < 1.5 * self.mean and self.least > 0.5 * self.mean


@dataclass(frozen=True)
class _Clock:
    """A column of times."""

    column: int
    steps: Steps
    seconds: float | None
    """Its unit; whole steps with no unit may count anything."""


def names_time(label: str) -> bool:
    # T may be a temperature, but "time" is never a channel.
    return len(label) > 1 and bool(_TIME.fullmatch(label))


def names_no_channel(label: str) -> bool:
    return names_time(label) or label.lower() in ("index", "idx", "sample", "address", "addr")


def without_time(
    matrix: Matrix, numeric: Sequence[int], options: ReadOptions, channels: int | None
) -> Matrix:
    """The numeric columns that are channels; all columns if the user chooses among them.

    `matrix.sample_rate` is what the file states apart from its times.
    """
    kept, clocks = list(numeric), list[_Clock]()
    if len(kept) > 1 and options.channels_in != "rows":
        kept, clocks = _without_named_times(matrix, kept, channels)
        if len(kept) == len(numeric):
            kept, clocks = _without_unnamed_times(matrix, kept, options, channels)
    if clocks:
        first = clocks[0]
        start = first.seconds and first.steps.first * first.seconds
        matrix = replace(matrix, sample_rate=_rate(matrix, clocks, options), start_time=start)
    if options.columns or len(kept) == matrix.columns:
        return matrix
    return replace(matrix.with_columns(kept), oriented=matrix.oriented or len(kept) < len(numeric))


def _without_named_times(
    matrix: Matrix, numeric: Sequence[int], channels: int | None
) -> tuple[list[int], list[_Clock]]:
    kept, clocks = list(numeric), []
    for column in numeric if matrix.labels else ():
        label, unit = matrix.labels[column], matrix.units[column] if matrix.units else ""
        time, index = _TIME.fullmatch(label), _INDEX.fullmatch(label)
        seconds = units.seconds_in(unit) or (
            units.seconds_in(f"{time[1]}s") if time and time[1] is not None else None
        )
        is_hinted = seconds or _PERHAPS_TIME.search(label)
        if len(kept) == 1 or not (time or index or is_hinted):
            continue
        steps = column_steps(matrix, column)
        if time or index:
            is_left_out = steps.even or names_time(label) or (time and steps.rising)
            is_left_out = is_left_out or matrix.rows == 1
        elif seconds or unit.lower() == "sequence" or "time" in label.lower():
            is_left_out = steps.rising or matrix.rows == 1
        else:
            is_likely = matrix.rows >= _CONVINCING_ROWS and len(label) > 1
            is_left_out = (
                steps.even and len(kept) != channels and bool(is_likely or matrix.sample_rate)
            )
        if is_left_out:
            kept.remove(column)
            is_count = index or (not time and not seconds and steps.mean == 1)
            if not is_count:
                has_unit = unit.strip("-()[] ") or re.search(r"[(\[/]| in |_(min|h)", label)
                if not seconds and not has_unit and steps.mean < 1:
                    seconds = 1.0
                clocks.append(_Clock(column, steps, seconds))
    return kept, clocks


def _without_unnamed_times(
    matrix: Matrix, columns: list[int], options: ReadOptions, channels: int | None
) -> tuple[list[int], list[_Clock]]:
    one_too_many = channels is not None and len(columns) - 1 in (channels, 2 * channels)
    if matrix.rows < (3 if one_too_many or matrix.sample_rate else _CONVINCING_ROWS):
        return columns, []
    steps = column_steps(matrix, columns[0])
    if not steps.even:
        return columns, []
    times = columns[:1]
    if len(columns) % 2 == 0 and all(column_steps(matrix, k).even for k in columns[2::2]):
        times = columns[::2]  # Each channel has its own.
    kept = [column for column in columns if column not in times]
    clocks = [_Clock(column, column_steps(matrix, column), 1.0) for column in times]
    if matrix.sample_rate and abs(steps.mean * matrix.sample_rate - 1) < 0.01:
        return kept, clocks
    if options.columns:
        return columns, []
    finding = f"column {columns[0] + 1} of {matrix.name} rises in even steps, like a time"
    if len(columns) == channels:
        warn(f"{finding}, but the design needs it as a channel. Say --columns to settle it.")
        return columns, []
    others = ", as is every second one after it" * (len(times) > 1)
    warn(f"{finding}, so it is left out{others}. Say --columns to settle it.")
    return kept, []


def column_steps(matrix: Matrix, column: int) -> Steps:
    least, total, most, first = np.inf, 0.0, -np.inf, 0.0
    size = max(1, _VALUES_PER_READ // matrix.columns)
    for start in range(0, matrix.rows - 1, size):
        rows = slice(start, min(start + size + 1, matrix.rows))
        with np.errstate(all="ignore"):
            values = matrix.read_rows(rows.start, rows.stop)[:, column].real.astype(np.float64)
            steps = np.diff(values)
            total += float(steps.sum())
        least, most = min(least, steps.min()), max(most, steps.max())
        first = first if start else float(values[0])
    return Steps(least, total / max(1, matrix.rows - 1), most, first)


def _rate(matrix: Matrix, clocks: Sequence[_Clock], options: ReadOptions) -> float | None:
    clock, stated = clocks[0], matrix.sample_rate
    steps = clock.steps
    if np.isnan(steps.mean) and not options.columns and options.stop is None:
        for row, fault in matrix.faults.items():
            if np.isnan(matrix.read_rows(row, row + 1)[0, clock.column]):
                raise InputError(f"{matrix.name} has {fault}. Repair or remove that line.")
    interval = steps.mean * (clock.seconds or 0.0)
    agrees = stated is not None and abs(interval * stated - 1) < 0.01
    # Times that are printed too coarsely repeat.
    if not steps.even and not (agrees and steps.least == 0):
        if matrix.rows > 1 and options.sample_rate is None and not np.isnan(steps.mean):
            warn(
                f"the times in {matrix.name} step by {steps.least:g} to {steps.most:g}, but its "
                "rows are taken as evenly spaced. Resample it, or state --sample-rate."
            )
        return stated
    for other in clocks[1:]:
        if other.seconds and clock.seconds:
            start = other.steps.first * other.seconds - steps.first * clock.seconds
            end = start + (other.steps.mean * other.seconds - interval) * (matrix.rows - 1)
            if max(abs(start), abs(end)) > interval / 2:
                warn(
                    f"the times in columns {clock.column + 1} and {other.column + 1} of "
                    f"{matrix.name} differ, but each row is taken as one instant. "
                    "Export the channels on one time base."
                )
                break
    return stated if agrees or not interval else units.rate_of(interval)
