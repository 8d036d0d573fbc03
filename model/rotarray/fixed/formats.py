"""Word formats: two's complement numbers with a binary point."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Format:
    """A signed word of `bits` bits whose value is its code times 2^−`fraction`."""

    bits: int
    fraction: int

    @property
    def integer(self) -> int:
        """Bits before the binary point, the sign among them."""
        return self.bits - self.fraction

    @property
    def max_code(self) -> int:
        return (1 << (self.bits - 1)) - 1

    @property
    def min_code(self) -> int:
        return -(1 << (self.bits - 1))

    @property
    def lsb(self) -> float:
        return 2.0**-self.fraction

    @property
    def limit(self) -> float:
        """The magnitude of the most negative value; every other value is smaller."""
        return 2.0 ** (self.integer - 1)

    @property
    def dtype(self) -> str:
        """The format as fxpmath names it, such as `fxp-s18/11`."""
        return f"fxp-s{self.bits}/{self.fraction}"

    def __str__(self) -> str:
        return f"Q{self.integer}.{self.fraction}"

    def quantise(self, values: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """Real values as codes, rounded half up and saturated; and which of them clipped."""
        scaled = np.clip(np.asarray(values, np.float64), -2 * self.limit, 2 * self.limit) / self.lsb
        rounded = np.floor(scaled + 0.5)
        codes = np.clip(rounded, self.min_code, self.max_code)
        return codes.astype(np.int64), codes != rounded


def split_parts(values: ArrayLike, parts: int) -> NDArray[np.float64]:
    """Add a last axis that holds the real part and, when `parts` is 2, the imaginary part."""
    array = np.ascontiguousarray(values, np.complex128 if parts == 2 else np.float64)
    return array.view(np.float64).reshape(*array.shape, parts)


def join_parts(values: ArrayLike) -> NDArray[Any]:
    """The inverse of `split_parts`: float64 or complex128."""
    array = np.ascontiguousarray(values, np.float64)
    return (array.view(np.complex128) if array.shape[-1] == 2 else array)[..., 0]
