"""Words on an AXI4-Stream: each is sign-extended to whole bytes, and the first is lowest."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def lane_bits(bits: int) -> int:
    """The room that a word of `bits` takes in a beat."""
    return -(-bits // 8) * 8


def pack(words: ArrayLike, bits: Sequence[int]) -> NDArray[np.uint8]:
    """[beat, word] integers of the given widths as [beat, byte]."""
    array = np.ascontiguousarray(words, "<i8").reshape(-1, len(bits), 1).view(np.uint8)
    return np.hstack([array[:, i, : lane_bits(size) // 8] for i, size in enumerate(bits)])


def unpack(beats: NDArray[Any], bits: Sequence[int]) -> NDArray[np.int64]:
    """The inverse of `pack`. It reads whole lanes, so a wrong sign extension shows."""
    sizes = [lane_bits(size) // 8 for size in bits]
    words = np.zeros((len(beats), len(bits), 8), np.uint8)
    for i, lane in enumerate(np.split(beats, np.cumsum(sizes)[:-1], axis=1)):
        words[:, i, 8 - sizes[i] :] = lane
    return np.asarray(words.view("<i8")[..., 0] >> (64 - 8 * np.array(sizes)))
