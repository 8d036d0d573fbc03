"""The cure for what a downdate leaves behind: it removes a row, but not the error of adding it."""

import hashlib
import math

import numpy as np

from rotarray.linalg.dense import epsilon, frobenius, qr
from rotarray.support.arguments import Array


class Refresh:
    """Tells a tracker that stores no rows when it can start afresh, and from what.

    Once the rows that have left dwarf those now leaving, a spare factor begins, which takes updates
    only. It equals the tracker's data when exactly the rows from before its start have been
    removed. Sums of the rows' hashes show that moment, so the memory is O(n²) for any window.
    """

    def __init__(self, start: Array) -> None:
        self._no_rows = start[:0].copy()
        self._spare: Array | None = None
        self._count, self._checksum = len(start), sum(map(_hash, start))
        self._older_count = self._older_checksum = 0
        self._departed = Departed()

    def add(self, row: Array) -> None:
        self._count += 1
        self._checksum += _hash(row)
        if self._spare is not None:
            self._spare = np.vstack([self._spare, row])
            if len(self._spare) >= 2 * len(row):
                self._spare = qr(self._spare, with_q=False)[1]

    def remove(self, row: Array) -> Array | None:
        """Note a removal. If the time has come, give rows with the Gram matrix of those left."""
        if self._spare is None and self._departed.dwarfs(row):
            self._spare = self._no_rows
            self._older_count, self._older_checksum = self._count, self._checksum
        self._departed.add(row)
        mark = _hash(row)
        self._count -= 1
        self._checksum -= mark
        self._older_count -= 1
        self._older_checksum -= mark
        if self._spare is None or self._older_count > 0:
            return None
        spare, self._spare = self._spare, None
        if self._older_count or self._older_checksum:  # The rows did not leave in order.
            return None
        self._departed = Departed()
        return spare


class Departed:
    """The rows removed since a fresh start. Their energy times ε is the error they leave."""

    def __init__(self) -> None:
        self._norm = 0.0

    def add(self, row: Array) -> None:
        self._norm = math.hypot(self._norm, frobenius(row))

    def dwarfs(self, row: Array) -> bool:
        """Whether that error has taken half the digits of this row's energy."""
        return bool(self._norm * epsilon(row) ** 0.25 > frobenius(row))


def _hash(row: Array) -> int:
    return int.from_bytes(hashlib.blake2b(row.tobytes(), digest_size=16).digest(), "little")
