"""How a Hermitian or lower triangular matrix with a real diagonal is laid out in real words."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Triangle:
    """The lower triangle by columns: a diagonal word, then `parts` words for each row below."""

    size: int
    parts: int

    @property
    def words(self) -> int:
        return self.index(self.size, self.size)

    def index(self, row: int, column: int) -> int:
        """Of the real part of an entry on or below the diagonal; an imaginary part follows it."""
        start = column + self.parts * column * (2 * self.size - 1 - column) // 2
        return start if row == column else start + 1 + self.parts * (row - column - 1)

    @cached_property
    def places(self) -> tuple[NDArray[np.intp], ...]:
        """The row, the column and the part of each word."""
        places = [
            (row, column, part)
            for column in range(self.size)
            for row in range(column, self.size)
            for part in range(1 if row == column else self.parts)
        ]
        return tuple(np.array(places, np.intp).T)

    def pack(self, matrices: NDArray[Any]) -> NDArray[Any]:
        """[..., row, column, part] as [..., word]."""
        rows, columns, parts = self.places
        return matrices[..., rows, columns, parts]

    def unpack(self, words: NDArray[Any], *, hermitian: bool = False) -> NDArray[Any]:
        """[..., word] as [..., row, column, part], with zeros or conjugates above the diagonal."""
        rows, columns, parts = self.places
        matrices = np.zeros((*words.shape[:-1], self.size, self.size, self.parts), words.dtype)
        if hermitian:
            matrices[..., columns, rows, parts] = np.where(parts == 1, -words, words)
        matrices[..., rows, columns, parts] = words
        return matrices
