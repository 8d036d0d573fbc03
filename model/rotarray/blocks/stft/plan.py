"""Everything that follows from `[stft]`: the words and the table of the transform."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.block.derived import Derived
from rotarray.design.bearings import Stft
from rotarray.fixed.formats import Format

COSINE = Format(16, 14)
GUARD_BITS = 2
_WIDEST_BIN = 28


@dataclass(frozen=True)
class StftPlan:
    """Hann frames at half overlap. Two channels share a radix-2 transform, as its real and
    imaginary parts; each stage halves, so nothing can overflow."""

    keys: Stft
    channels: int
    input: Format

    @property
    def size(self) -> int:
        return self.keys.size

    @property
    def hop(self) -> int:
        return self.size // 2

    @property
    def stages(self) -> int:
        return self.size.bit_length() - 1

    @property
    def bins(self) -> range:
        return self.keys.bins

    @property
    def pairs(self) -> int:
        return (self.channels + 1) // 2

    @cached_property
    def bin(self) -> Format:
        """A frame's transform over half the size. By default it still resolves the input's own
        rounding noise, which the transform lowers by half a bit a stage."""
        bits = self.keys.bin_bits or min(self.input.bits + self.stages // 2, _WIDEST_BIN)
        return Format(max(bits, 8), max(bits, 8) - 1)

    @cached_property
    def word(self) -> Format:
        """Inside the transform, where a pair of channels reaches √2."""
        fraction = self.bin.fraction + GUARD_BITS
        return Format(fraction + 2, fraction)

    @property
    def taper_shift(self) -> int:
        """From a sample times 1 − cos, which is twice the Hann window, to a word."""
        return self.input.fraction + COSINE.fraction + 1 - self.word.fraction

    @property
    def gain(self) -> float:
        """A bin's unit over a sample's, such that white noise has the same power in both."""
        return self.hop / math.sqrt(3 * self.size / 8)

    @cached_property
    def cosines(self) -> NDArray[Any]:
        """One period, for the window and the twiddle factors."""
        return COSINE.quantise(np.cos(2 * np.pi * np.arange(self.size) / self.size))[0]

    @property
    def error_bound(self) -> float:
        """On a bin's part, in its format's units: the table's error in the window and in each
        stage at full scale, and every word's rounding."""
        return (self.stages + 1) * 2 * (COSINE.lsb + self.word.lsb) + self.bin.lsb

    def explain(self) -> list[Derived]:
        low, high = (self.bins[end] * self.keys.sample_rate / self.size for end in (0, -1))
        return [
            Derived("samples", str(self.input), f"a frame of {self.size} after each {self.hop}"),
            Derived("bands", str(len(self.bins)), f"the bins from {low:g} to {high:g} Hz"),
            Derived("transform", str(self.word), "each stage halves, so nothing can overflow"),
            Derived(
                "bins", str(self.bin), "white noise has the same power in a bin as in a sample"
            ),
        ]
