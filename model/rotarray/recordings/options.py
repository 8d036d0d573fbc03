"""What a user can say about a recording that its file leaves open."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from rotarray.errors import InputError

ChannelAxis = Literal["columns", "rows"]
IqLayout = Literal["pairs", "halves", "none"]
DecimalMark = Literal["point", "comma"]
Radix = Literal["hex", "decimal", "octal", "binary"]
Coding = Literal["signed", "unsigned", "offset"]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a recording. The defaults read whatever a file states or plainly shows.

    Parameters
    ----------
    variable
        The array to read from a MAT, HDF5, NPZ or Octave file, or one for each channel: "a,b" or
        "ch*". The group in a TDMS file, or the recording in a SigMF archive.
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
        Interleaved channels in a file with no header, or in a stream of hardware words.
    delimiter
        Field separator of a text file: one character, "tab" or "space".
    decimal
        Decimal mark of a text file.
    encoding
        Encoding of a text file that has no byte-order mark, such as cp1252.
    skip_rows
        Lines to drop from the top of a text file.
    radix
        How hardware words are written, where a text file does not say.
    sample_bits
        Bits of one sample in hardware words. A wider word holds several, the first lowest.
    coding
        Hardware words are two's complement (signed), unsigned, or offset binary.
    scale
        Multiply the samples by this, such as 1/32768 to turn 16-bit counts into ±1.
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
    radix: Radix | None = None
    sample_bits: int | None = None
    coding: Coding | None = None
    scale: str | float | None = None

    def __post_init__(self) -> None:
        if self.sample_rate is not None and not 0 < self.sample_rate < math.inf:
            raise InputError(f"--sample-rate is {self.sample_rate}. Give a rate above 0, in Hz.")
        if self.raw_channels is not None and self.raw_channels < 1:
            raise InputError(f"--raw-channels is {self.raw_channels}. Give 1 or more.")
        if self.skip_rows is not None and self.skip_rows < 0:
            raise InputError(f"--skip-rows is {self.skip_rows}. Give 0 or more.")
        if self.sample_bits is not None and not 2 <= self.sample_bits <= 52:
            raise InputError(f"--sample-bits is {self.sample_bits}. Give 2 to 52.")
        if not 0 < abs(self.factor()) < math.inf:
            raise InputError(f"--scale is {self.scale!r}. Give a number such as 0.001 or 1/32768.")
        for flag, value, allowed in (
            ("--channels-in", self.channels_in, get_args(ChannelAxis)),
            ("--iq", self.iq, get_args(IqLayout)),
            ("--decimal", self.decimal, get_args(DecimalMark)),
            ("--radix", self.radix, get_args(Radix)),
            ("--coding", self.coding, get_args(Coding)),
        ):
            if value is not None and value not in allowed:
                raise InputError(f"{flag} is {value!r}. Choose from {', '.join(allowed)}.")

    def factor(self) -> float:
        """`scale` as a number."""
        top, slash, bottom = str(1 if self.scale is None else self.scale).partition("/")
        try:
            return float(top) / float(bottom if slash else 1)
        except (ValueError, ZeroDivisionError):
            return math.nan

    def refuse(self, file: str, *idle: str) -> None:
        """An option that would do nothing means that the file is not what the user takes it for."""
        for option in idle:
            if getattr(self, option) is not None:
                flag = "--" + option.replace("_", "-")
                raise InputError(f"{flag} does not apply to {file}. Leave it out.")
