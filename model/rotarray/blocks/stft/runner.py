"""The transform on a stream of samples."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rotarray.blocks.stft.plan import StftPlan
from rotarray.blocks.stft.transform import Array, transform
from rotarray.fixed.formats import split_parts


class Framer:
    """Gives each frame's bins as snapshots of its bands in turn. Before the start lie zeros.

    If `exact`, it takes and gives floats in the formats' own units, by NumPy's transform.
    """

    def __init__(self, plan: StftPlan, *, exact: bool = False) -> None:
        self._plan, self._exact = plan, exact
        self._held = np.zeros((plan.hop, plan.channels), np.float64 if exact else np.int64)

    def run(self, samples: Array) -> Array:
        """[sample, channel, 1] words to [frame × band, channel, 2]."""
        plan, held = self._plan, np.concatenate([self._held, samples[..., 0]])
        count = len(held) // plan.hop - 1
        self._held = held[count * plan.hop :]
        if not count:
            return np.zeros((0, plan.channels, 2), held.dtype)
        frames = sliding_window_view(held, plan.size, axis=0)[:: plan.hop]
        if not self._exact:
            return transform(plan, frames).reshape(-1, plan.channels, 2)
        spectra = np.fft.rfft(frames * np.hanning(plan.size + 1)[:-1])[..., plan.bins] / plan.hop
        return split_parts(spectra.swapaxes(1, 2).reshape(-1, plan.channels), 2)
