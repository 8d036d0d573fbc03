"""One streamed pass over a recording, and a part of it that stands for the whole."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.recordings import Recording
from rotarray.support.progress import Progress, silent

PIECES = 8
_BLOCK = 4096


@dataclass(frozen=True)
class Levels:
    """The extremes of a recording's real and imaginary parts."""

    lowest: float
    highest: float
    loudest_at: int
    """A sample in the stretch with the most power."""

    @property
    def peak(self) -> float:
        return max(self.highest, -self.lowest)


def scan(recording: Recording, progress: Progress = silent) -> Levels:
    lowest = highest = most_power = 0.0
    loudest_at = 0
    for index, block in enumerate(recording.blocks(_BLOCK)):
        parts = block.view(np.float64)
        lowest, highest = min(lowest, float(parts.min())), max(highest, float(parts.max()))
        with np.errstate(over="ignore"):
            powers = np.square(parts).sum(axis=1)
            power = float(powers.sum())
        if power > most_power:
            most_power, loudest_at = power, index * _BLOCK + int(powers.argmax())
        progress("Reading the recording", index * _BLOCK + len(block), recording.samples)
    return Levels(lowest, highest, loudest_at)


def representative(
    recording: Recording, levels: Levels, limit: int, bands: int = 1
) -> NDArray[Any]:
    """The whole recording, or `limit` snapshots in evenly spaced pieces, the loudest among them.

    Every piece holds whole rounds of the `bands`.
    """
    rounds, wanted = recording.samples // bands, max(limit // bands, PIECES)
    if rounds <= wanted:
        return recording.excerpt(0, rounds * bands).read()
    length = wanted // PIECES
    starts = np.linspace(0, rounds - length, PIECES).astype(int)
    loudest = np.clip(levels.loudest_at // bands - length // 2, 0, rounds - length)
    starts[np.abs(starts - loudest).argmin()] = loudest
    pieces = (recording.excerpt(start * bands, (start + length) * bands) for start in starts)
    return np.concatenate([piece.read() for piece in pieces])
