"""Sound for a design's own microphones."""

from typing import TYPE_CHECKING

import numpy as np

from rotarray.block.streams import Array

if TYPE_CHECKING:
    from rotarray.blocks.talkers.block import TalkersBlock

_LEVEL = 0.15
_NOISE = 0.01


def tones(block: "TalkersBlock", count: int, seed: int = 0) -> Array:
    """A tone in every band: the lower half from near the grid's end, the upper from its middle."""
    stft, search, random = block.stft, block.plan.search, np.random.default_rng(seed)
    end, middle = search.grid.angles[[-1, search.grid.points // 2]] + random.uniform(-3, 3, 2)
    spectrum = np.zeros((stft.hop + 1, stft.channels), np.complex128)
    for band, index in enumerate(stft.bins):
        response = search.geometries[band].steering(end if 2 * band < len(stft.bins) else middle)
        spectrum[index] = np.exp(2j * np.pi * random.random()) * search.gains * response[:, 0]
    period = np.fft.irfft(spectrum, axis=0)
    sound = period[np.arange(count) % stft.size] / period.std()
    sound += _NOISE * random.normal(size=sound.shape)
    return block.input.values(block.input.words(_LEVEL * block.input.unit * sound)[0])


def corner_cases(block: "TalkersBlock", count: int, seed: int = 0) -> Array:
    """Tones; in the last third, noise at the rails, a square wave, the lowest code, silence."""
    random, word, unit = np.random.default_rng(seed), block.input.format, block.input.unit
    rows, rails = (
        tones(block, count, seed),
        unit * word.lsb * np.array([word.min_code, word.max_code]),
    )
    noise, square, lowest, silence = np.array_split(rows[count - count // 3 :], 4)
    noise[:] = random.choice(rails, noise.shape)
    cycles = np.arange(len(square)) * block.stft.bins[0] / block.stft.size
    square[:] = rails[(cycles % 1 < 0.5).astype(np.intp), None]
    lowest[:], silence[:] = rails[0], 0
    return rows
