"""Cutting a recording into overlapped segments, and a segment into bands."""

from collections.abc import Iterator

import numpy as np
import scipy.fft

from rotarray.errors import InputError
from rotarray.recordings import Recording
from rotarray.support.arguments import Array

SEGMENT = 65_536
"""Samples of one band in a segment, about 8 s: what is held in memory, and searched for pauses."""
OVERLAP = 1024
LARGEST_VALUE = 1e100


def segments(recording: Recording, bands: int) -> Iterator[Array]:
    """Pieces of nearly equal length, which overlap by OVERLAP·bands samples."""
    total = recording.samples
    count = max(round(total / (SEGMENT * bands)), 1)
    for index in range(count):
        start = max(total * index // count - OVERLAP * bands, 0)
        piece = recording.excerpt(start, total * (index + 1) // count).read()
        if np.abs(piece).max() > LARGEST_VALUE:
            raise InputError(f"{recording.name} has values above {LARGEST_VALUE:g}. Scale it down.")
        yield piece


def joined(pieces: Iterator[Array], bands: int) -> Iterator[Array]:
    """Undo `segments`, with a cross-fade over each overlap."""
    overlap = OVERLAP * bands
    rise = np.sin(np.pi / 2 * (np.arange(overlap)[:, np.newaxis] + 0.5) / overlap) ** 2
    earlier = next(pieces)
    for piece in pieces:
        yield earlier[:-overlap]
        piece[:overlap] = rise * piece[:overlap] + (1 - rise) * earlier[-overlap:]
        earlier = piece
    yield earlier


def split_bands(signal: Array, bands: int) -> Array:
    """Equal bands at 1/bands of the rate, as rows. The map is orthogonal: white noise stays white.

    A filter must span milliseconds to resolve speech, and its cost is cubic in its taps. Bands
    make the cost linear in the sample rate.
    """
    if bands == 1:
        return signal[np.newaxis]
    spectrum = scipy.fft.dct(np.pad(signal, (0, -len(signal) % bands), "edge"), norm="ortho")
    return scipy.fft.idct(spectrum.reshape(bands, -1), norm="ortho")


def merge_bands(rows: Array, length: int) -> Array:
    """Undo `split_bands`."""
    if len(rows) == 1:
        signal: Array = rows[0]
        return signal
    return scipy.fft.idct(scipy.fft.dct(rows, norm="ortho").ravel(), norm="ortho")[:length]
