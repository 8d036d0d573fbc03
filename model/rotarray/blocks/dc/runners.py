"""The DC blocker on integers, which defines the bits of the C and the Verilog; and on floats."""

from typing import Any

import numpy as np

from rotarray.block.contract import Block
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Items
from rotarray.support.compiled import compiled


class DcRunner(Runner):
    def __init__(self, block: Block, float_type: type[np.floating[Any]] | None = None) -> None:
        super().__init__(block)
        self.float_type = float_type
        shape = (2, block.design.bands, block.input.size)
        self._firsts, self._means = np.zeros(shape, float_type or np.int64)

    def _run(self, samples: Array, save: Array) -> Items:
        words = np.array(samples, self._means.dtype).reshape(len(samples), -1)
        rounds, bands = np.divmod(self.taken + np.arange(len(samples)), len(self._means))
        memory_bits = self.block.plan.memory_bits
        gears = np.minimum(np.frexp(rounds + 1)[1] - 1, memory_bits).astype(np.int64)
        if self.is_fixed_point:
            _block_codes(words, self._means, bands, gears, memory_bits)
        else:
            weights = np.ldexp(np.ones(len(gears), words.dtype), -gears)
            _block_floats(words, self._firsts, self._means, bands, weights)
            words /= 2  # The output's full scale is twice the input's.
        return {"samples": words.reshape(samples.shape)}


@compiled
def _block_codes(words: Array, means: Array, bands: Array, gears: Array, memory_bits: int) -> None:
    for t in range(len(words)):
        mean = means[bands[t]]
        for i in range(len(mean)):
            difference = words[t, i] - (mean[i] >> memory_bits)
            mean[i] += difference << (memory_bits - gears[t])
            words[t, i] = difference if gears[t] else 0


@compiled
def _block_floats(words: Array, firsts: Array, means: Array, bands: Array, weights: Array) -> None:
    """The mean is kept apart from the first sample, or float32 would lose its small steps."""
    for t in range(len(words)):
        first, mean = firsts[bands[t]], means[bands[t]]
        for i in range(len(mean)):
            if weights[t] == 1:
                first[i] = words[t, i]
            words[t, i] = words[t, i] - first[i] - mean[i]
            mean[i] += words[t, i] * weights[t]
