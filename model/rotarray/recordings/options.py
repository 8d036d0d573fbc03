"""What a user can say about a recording that its file leaves open."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from rotarray.errors import InputError

ChannelAxis = Literal["columns", "rows"]
IqLayout = Literal["pairs", "halves", "none"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a recording. The defaults read whatever a file states or plainly shows.

    Parameters
    ----------
    variable
        The array to read from a MAT or NPZ file, or the recording in a SigMF archive.
    columns
        Columns to keep, by header name or by number from 1: "2-9" or "left,right".
    start
        First sample, counted from 0, or a time such as "1.5s" or "20ms".
    stop
        Sample or time before which to stop.
    sample_rate
        Samples per second, in place of what the file states.
    channels_in
        Whether a stored matrix has one channel in each column or in each row.
    iq
        Join real columns into complex channels: pairs (I Q I Q), halves (I I Q Q) or none.
    raw_type
        Sample type of a file with no header: complex64, float32, int16, ci16_le, cu8, ...
    raw_channels
        Interleaved channels in a file with no header.
    delimiter
        Field separator of a text file: one character, "tab" or "space".
    decimal
        Decimal mark of a text file.
    encoding
        Encoding of a text file that has no byte-order mark, such as cp1252.
    skip_rows
        Lines to drop from the top of a text file.
    """

    variable: str | None = None
    columns: str | None = None
    start: str | int | None = None
    stop: str | int | None = None
    sample_rate: float | None = None
    channels_in: ChannelAxis | None = None
    iq: IqLayout | None = None
    raw_type: str | None = None
    raw_channels: int | None = None
    delimiter: str | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    skip_rows: int | None = None

    def __post_init__(self) -> None:
        if self.sample_rate is not None and not 0 < self.sample_rate < math.inf:
            raise InputError(f"--sample-rate is {self.sample_rate}. Give a rate above 0, in Hz.")
        if self.raw_channels is not None and self.raw_channels < 1:
            raise InputError(f"--raw-channels is {self.raw_channels}. Give 1 or more.")
        if self.skip_rows is not None and self.skip_rows < 0:
            raise InputError(f"--skip-rows is {self.skip_rows}. Give 0 or more.")
        for flag, value, allowed in (
            ("--channels-in", self.channels_in, get_args(ChannelAxis)),
            ("--iq", self.iq, get_args(IqLayout)),
            ("--decimal", self.decimal, get_args(DecimalMark)),
        ):
            if value is not None and value not in allowed:
                raise InputError(f"{flag} is {value!r}. Choose from {', '.join(allowed)}.")
