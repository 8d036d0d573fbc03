"""Find a table's time and index columns, leave them out, and take the sample rate from them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rotarray.errors import InputError
from rotarray.recordings.layout import warn
from rotarray.recordings.matrix import Matrix
from rotarray.recordings.options import ReadOptions

_TIME = re.compile(
    r"(?:t|(?:elapsed|rel(?:ative)?)?[ _]?time(?:[ _]?stamp)?|zeit|temps|tiempo|tempo|x-axis"
    r"|sec(?:ond)?s?)(?:[\W_]+(?:in )?([mnuµμ]?)s(?:ec(?:ond)?s?)?\W*)?",
    re.IGNORECASE,
)
_INDEX = re.compile(r"|n|k|#|no\.?|nr\.?|id|idx|index|row|sample[ _]?\w*|unnamed: 0", re.IGNORECASE)
_SECONDS = {"": 1.0, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9}
_VALUES_PER_READ = 1 << 18
# Fewer evenly rising samples than this could be chance.
_CONVINCING_ROWS = 8


@dataclass(frozen=True)
class _Steps:
    """The differences down one column."""

    least: float
    mean: float
    most: float

    @property
    def rising(self) -> bool:
        return self.least >= 0 and self.mean > 0

    @property
    def even(self) -> bool:
        """True up to the rounding of printed times, and false if a sample is missing."""
        return self.rising and self.most < 1.5 * self.mean and self.least > 0.5 * self.mean


def without_time(
    matrix: Matrix, numeric: Sequence[int], options: ReadOptions, channels: int | None
) -> Matrix:
    """The numeric columns that are channels; all columns if the user chooses among them."""
    kept, rate = list(numeric), None
    if len(kept) > 1 and options.channels_in != "rows":
        for column in numeric if matrix.labels else ():
            label = matrix.labels[column]
            time = _TIME.fullmatch(label)
            if len(kept) == 1 or not (time or _INDEX.fullmatch(label)):
                continue
            steps = _steps(matrix, column)
            # T may be a temperature and N a compass point, but "time" is never a channel.
            if steps.even or (time and (len(label) > 1 or steps.rising)) or matrix.rows == 1:
                kept.remove(column)
                if time:
                    rate = _sample_rate(matrix, column, steps, time[1], options)
        if len(kept) == len(numeric) and not options.columns:
            kept = _without_unnamed_time(matrix, kept, channels)
    if options.columns or len(kept) == matrix.columns:
        return replace(matrix, sample_rate=rate)
    return replace(matrix.with_columns(kept), sample_rate=rate, oriented=len(kept) < len(numeric))


def _without_unnamed_time(matrix: Matrix, columns: list[int], channels: int | None) -> list[int]:
    one_too_many = channels is not None and len(columns) - 1 in (channels, 2 * channels)
    if matrix.rows < (3 if one_too_many else _CONVINCING_ROWS):
        return columns
    if not _steps(matrix, columns[0]).even:
        return columns
    finding = f"column {columns[0] + 1} of {matrix.name} rises in even steps, like a time"
    if len(columns) == channels:
        warn(f"{finding}, but the design needs it as a channel. Say --columns to settle it.")
        return columns
    warn(f"{finding}, so it is left out. Say --columns to settle it.")
    return columns[1:]


def _steps(matrix: Matrix, column: int) -> _Steps:
    least, total, most = np.inf, 0.0, -np.inf
    size = max(1, _VALUES_PER_READ // matrix.columns)
    for start in range(0, matrix.rows - 1, size):
        values = matrix.read_rows(start, min(start + size + 1, matrix.rows))[:, column]
        with np.errstate(all="ignore"):
            steps = np.diff(values.real)
            total += float(steps.sum())
        least, most = min(least, steps.min()), max(most, steps.max())
    return _Steps(least, total / max(1, matrix.rows - 1), most)


def _sample_rate(
    matrix: Matrix, column: int, steps: _Steps, prefix: str | None, options: ReadOptions
) -> float | None:
    if np.isnan(steps.mean) and not options.columns and options.stop is None:
        for row, fault in matrix.faults.items():
            if np.isnan(matrix.read_rows(row, row + 1)[0, column]):
                raise InputError(f"{matrix.name} has {fault}. Repair or remove that line.")
    if not steps.even:
        if matrix.rows > 1 and options.sample_rate is None and not np.isnan(steps.mean):
            warn(
                f"the times in {matrix.name} step by {steps.least:g} to {steps.most:g}, but its "
                "rows are taken as evenly spaced. Resample it, or state --sample-rate."
            )
        return None
    if prefix is None and steps.mean >= 1:
        return None  # Whole steps with no unit may count anything.
    return float(f"{1 / (steps.mean * _SECONDS[(prefix or '').lower()]):.7g}")
