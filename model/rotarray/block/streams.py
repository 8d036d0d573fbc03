"""What goes into a block and comes out of it: fields, streams of them, and run-time controls."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from rotarray.fixed.formats import Format, join_parts, split_parts

Array = NDArray[Any]
Items = dict[str, Array]
"""Words by field, [item, *Field.layout]: codes, or floats in the format's own units."""

_WORDS_IN_CACHE = 1 << 14


@dataclass(frozen=True)
class Field:
    """An array of words in one format. In the recording's units, each stands for `unit` times
    its value."""

    name: str
    format: Format
    shape: tuple[int, ...] = ()
    parts: int | None = None
    """The length of a last axis: 1 if real, 2 if complex. None leaves the axis out."""
    unit: float = 1.0
    by_columns: bool = False
    """A matrix whose words go column by column."""
    whole: type[np.generic] | None = None
    """The type in which a count or a flag is published. It is an integer in every engine."""
    missing: int | None = None
    """A code that stands for no value, and reads as NaN."""
    series: str | None = None
    """If set, a result is published under this name, and under its own with the saved states."""

    @classmethod
    def flag(cls, name: str, shape: tuple[int, ...] = ()) -> "Field":
        return cls(name, Format(2, 0), shape, whole=np.bool_)

    @property
    def layout(self) -> tuple[int, ...]:
        """The shape of one item's words."""
        return (*self.shape, self.parts) if self.parts else self.shape

    @property
    def size(self) -> int:
        return math.prod(self.layout)

    def values(self, words: Array, *, is_fixed_point: bool = True) -> Array:
        """Items in the recording's units. Fixed-point values are exact."""
        if self.whole:
            return words.astype(self.whole)
        scale = self.unit * self.format.lsb if is_fixed_point else self.unit
        values = np.multiply(words, scale, dtype=np.float64)
        if self.missing is not None and is_fixed_point:
            values[words == self.missing] = np.nan
        values = join_parts(values) if self.parts else values
        return np.ascontiguousarray(values.swapaxes(1, 2)) if self.by_columns else values

    def words(
        self, values: Array, *, is_fixed_point: bool = True, code_type: DTypeLike = np.int64
    ) -> tuple[Array, Array]:
        """The inverse of `values`, for samples; and which of the items were clipped."""
        parts = split_parts(values, self.parts or 1).reshape(len(values), self.size)
        shape, clipped = (len(values), *self.layout), np.zeros(len(values), np.bool_)
        with np.errstate(over="ignore"):
            if not is_fixed_point:
                return (parts / self.unit).reshape(shape), clipped
            codes, step = np.empty(parts.shape, code_type), max(1, _WORDS_IN_CACHE // self.size)
            for first in range(0, len(parts), step):
                rows = slice(first, first + step)
                codes[rows], clipped[rows] = self._codes(parts[rows])
        return codes.reshape(shape), clipped

    def _codes(self, parts: Array) -> tuple[Array, ArrayLike]:
        """`Format.quantise` of [item, word], in a third of its passes if nothing is clipped."""
        rounded = parts / (self.unit * self.format.lsb)
        rounded += 0.5
        np.floor(rounded, out=rounded)
        if self.format.min_code <= rounded.min() and rounded.max() <= self.format.max_code:
            return rounded, False
        codes, clipped = self.format.quantise(parts / self.unit)
        return codes, clipped.any(axis=1)


@dataclass(frozen=True)
class Stream:
    """Items at a rate that never depends on the data.

    The inputs belong to `bands` bands in turn, and each band's every `every`-th input completes
    `burst` items. A stream `on_request` gives them only if that input asked for them.
    """

    name: str
    fields: tuple[Field, ...]
    every: int = 1
    bands: int = 1
    burst: int = 1
    on_request: bool = False
    in_blocks: bool = False
    """It has an item for each input, and the C gives those of a whole block in one call."""

    def count(self, inputs: int) -> int:
        """The items that the first `inputs` inputs complete, if all are asked for."""
        rounds, rest = divmod(inputs, self.every * self.bands)
        return self.burst * (rounds * self.bands + max(0, rest - (self.every - 1) * self.bands))

    def ends(self, taken: int, inputs: int, save: Array | None = None) -> Array:
        """Which of the next `inputs` inputs complete items, after `taken` earlier ones."""
        first, last = (self.count(n) // self.burst for n in (taken, taken + inputs))
        rounds, band = np.divmod(np.arange(first, last), self.bands)
        places = ((rounds + 1) * self.every - 1) * self.bands + band - taken
        return np.asarray(places[save[places]] if self.on_request and save is not None else places)


@dataclass(frozen=True, eq=False)
class Control:
    """A value that may change at run time, sampled with an input. Values are in the format's own
    units, and every engine holds the codes between `least` and `most`."""

    name: str
    format: Format
    default: ArrayLike
    least: int
    most: int
    is_live: bool = True
    """False if only its value at the first input counts."""

    @property
    def size(self) -> int:
        return int(np.size(self.default))

    def held(self, value: ArrayLike) -> Array:
        return np.asarray(np.clip(self.format.quantise(value)[0], self.least, self.most))

    def trials(self, *, is_fixed_point: bool) -> list[Array]:
        """Values to test with; in fixed point, two lie beyond the ends of the range."""
        default = np.asarray(self.default, np.float64)
        ends = (self.format.max_code, self.least - 1) if is_fixed_point else (self.most,)
        others = [np.full_like(default, code * self.format.lsb) for code in ends]
        return [0.37 * default, *others] if self.is_live else []
