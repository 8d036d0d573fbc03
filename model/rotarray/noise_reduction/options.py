"""What a user can choose about noise reduction. Importing this loads no NumPy."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from rotarray.errors import InputError

Method = Literal["auto", "svd", "ulv", "urv", "vsv", "prewhiten", "gsvd", "ullv", "ulliv"]
Gain = Literal["ls", "mls", "mv", "tdc"]
WindowKind = Literal["block", "sliding", "exponential"]
Extraction = Literal["average", "row"]

WHITE_NOISE_METHODS = ("svd", "ulv", "urv", "vsv")
DIAGONAL_METHODS = ("auto", "svd", "prewhiten", "gsvd")
UPDATING_METHODS = ("auto", "ulv", "urv", "ullv")

USUAL_ORDER = 40
NARROWBAND_ORDER = 160
"""Speech is lost in a notch around each tone, and the notch narrows as the filters lengthen."""
ORDERS_IN_A_BLOCK = 8
MAX_ORDER = 512
MAX_BLOCK = 16_384
MAX_BANDS = 32
BAND_RATE = 8000
USUAL_FLOOR = 0.03
DESIGN_FLAGS = "Of the method's flags, keep only --gain ls, --gain mv, --floor and --track."


@dataclass(frozen=True, kw_only=True)
class DenoiseOptions:
    """How to reduce noise. Lengths are samples of one band, whose rate is near 8 kHz.

    Parameters
    ----------
    method
        auto suits speech in any noise. The others are the survey's. White noise: svd, ulv, urv,
        vsv. Coloured: prewhiten, gsvd, ullv. Tones: gsvd, ulliv.
    gain
        Least squares, modified least squares, minimum variance, or time-domain constrained.
    suppression
        The tdc gain's λ: 0 is ls, 1 is mv, and more trades distortion for less noise.
    safety
        Directions below this many times the noise level are dropped.
    rank
        Keep this many directions, in place of the threshold that safety sets.
    order
        Columns of the Hankel matrix, and taps of each filter: 40, or 160 if the noise is tones.
    block
        Samples from which each set of filters is made: 8 times the order.
    hop
        Samples between sets of filters: half a block's rows, or an eighth if updating.
    window
        Decompose overlapped blocks, or update a ulv, urv or ullv decomposition sample by sample.
    extraction
        Average every row's estimate along the anti-diagonals, or cross-fade single rows.
    bands
        Equal bands that are treated apart; by default one for each 8 kHz of sample rate.
    floor
        The share of the input that is kept, which masks musical noise: 0.03 for auto, else 0.
    track
        Follow the noise as it changes. auto does so unless given --noise-level or --track=false.
    """

    method: Method = "auto"
    gain: Gain = "tdc"
    suppression: float = 2.0
    safety: float = 1.414
    rank: int | None = None
    order: int | None = None
    block: int | None = None
    hop: int | None = None
    window: WindowKind = "block"
    extraction: Extraction = "average"
    bands: int | None = None
    floor: float | None = None
    track: bool | None = None

    def __post_init__(self) -> None:
        choices = {"method": Method, "gain": Gain, "window": WindowKind, "extraction": Extraction}
        for name, kind in choices.items():
            if getattr(self, name) not in get_args(kind):
                allowed = ", ".join(get_args(kind))
                raise InputError(f"--{name} is {getattr(self, name)!r}. Choose from {allowed}.")
        for name, lowest in (("suppression", 0), ("safety", 1)):
            value = getattr(self, name)
            if not isinstance(value, int | float) or not lowest <= value <= 1000:
                raise InputError(f"--{name} is {value!r}. Give a number from {lowest} to 1000.")
        if not isinstance(self.floor, int | float | None) or not 0 <= (self.floor or 0) < 1:
            raise InputError(f"--floor is {self.floor!r}. Give a number from 0 to below 1.")
        if self.track not in (None, True, False):
            raise InputError(f"track is {self.track!r}. Give True or False.")
        if self.track and self.window != "block":
            raise InputError(
                f"--window {self.window} keeps the noise that it starts with. "
                "Leave out --track or --window."
            )
        _check_count("order", self.columns, 2, MAX_ORDER)
        _check_count("block", self.length, 2 * self.columns - 1, MAX_BLOCK)
        for name, lowest, highest in (
            ("rank", 0, self.columns),
            ("hop", 1, self.rows),
            ("bands", 1, MAX_BANDS),
        ):
            if getattr(self, name) is not None:
                _check_count(name, getattr(self, name), lowest, highest)
        if self.window != "block" and self.method not in UPDATING_METHODS:
            raise InputError(
                f"{self.method} cannot be updated, which --window {self.window} needs. "
                "Choose --method ulv, urv or ullv."
            )
        if self.gain == "mls" and (self.method not in DIAGONAL_METHODS or self.window != "block"):
            raise InputError(
                "the mls gain is defined for singular values only. "
                "Choose another gain, or --method svd, prewhiten or gsvd on blocks."
            )

    @property
    def leaves_filters_open(self) -> bool:
        """Whether nothing is said of the Hankel matrix, so that `auto` may choose its own."""
        return self.window == "block" and {self.rank, self.order, self.block, self.hop} == {None}

    @property
    def columns(self) -> int:
        """`order`, or its usual value."""
        return USUAL_ORDER if self.order is None else self.order

    @property
    def length(self) -> int:
        """`block`, or its default."""
        return ORDERS_IN_A_BLOCK * self.columns if self.block is None else self.block

    @property
    def rows(self) -> int:
        """Rows of a block's Hankel matrix."""
        return self.length - self.columns + 1

    @property
    def step(self) -> int:
        """`hop`, or its default."""
        return self.hop or math.ceil(self.rows / (2 if self.window == "block" else 8))

    def bands_at(self, sample_rate: float | None) -> int:
        """`bands`, or its default at this rate."""
        return self.bands or min(max(round((sample_rate or 0) / BAND_RATE), 1), MAX_BANDS)


def _check_count(name: str, value: object, lowest: int, highest: int) -> None:
    if not (hasattr(value, "__index__") and lowest <= value.__index__() <= highest):
        raise InputError(f"--{name} is {value!r}. Give a whole number from {lowest} to {highest}.")
