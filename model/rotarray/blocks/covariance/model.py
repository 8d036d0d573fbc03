"""The covariance of a hopping window, on integers or on floats."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.covariance.plan import CovariancePlan

EXACT_FLOAT_BITS = 53


class WindowSums:
    """Takes snapshots in blocks of any length, and gives each window that ends in them.

    Row t belongs to band t mod `bands`, so window r belongs to band r mod `bands`.
    """

    def __init__(self, plan: CovariancePlan, dtype: type = np.int64) -> None:
        self.plan = plan
        self._pending: NDArray[Any] = np.zeros((0, plan.channels, plan.parts), dtype)
        """The rows since the last band's hop ended."""
        self._given = 0
        """The bands whose hop has ended within those rows."""
        earlier = (plan.hops - 1) * plan.bands
        self._earlier: NDArray[Any] = np.zeros((earlier, plan.triangle.words), dtype)
        """The sums of the hops that later windows still hold, oldest first."""

    def push(self, samples: NDArray[Any]) -> NDArray[Any]:
        """[snapshot, channel, part] in, [window, word] out."""
        plan = self.plan
        rows = np.concatenate([self._pending, samples]) if len(self._pending) else samples
        rounds, rest = divmod(len(rows), plan.hop * plan.bands)
        ended = max(0, rest - (plan.hop - 1) * plan.bands)
        whole, self._pending = rows[: len(rows) - rest], rows[len(rows) - rest :].copy()

        hops = whole.reshape(rounds, plan.hop, plan.bands, *rows.shape[1:]).swapaxes(1, 2)
        sums = [self._sums(hops).reshape(-1, plan.triangle.words)]
        if ended:
            partial = np.stack([self._pending[band :: plan.bands] for band in range(ended)])
            sums.append(self._sums(partial))
        fresh, self._given = np.concatenate(sums)[self._given :], ended
        return self._windows(fresh)

    def _sums(self, hops: NDArray[Any]) -> NDArray[Any]:
        """[..., snapshot, channel, part] as [..., word]."""
        plan = self.plan
        columns = hops.reshape(*hops.shape[:-2], plan.channels * plan.parts)
        if plan.hop_sum.bits <= EXACT_FLOAT_BITS:
            columns = columns.astype(np.float64)  # As exact, and BLAS is many times faster.
        gram = (columns.swapaxes(-1, -2) @ columns).astype(self._earlier.dtype)
        if plan.parts == 1:
            return plan.triangle.pack(gram[..., None])
        real = gram[..., ::2, ::2] + gram[..., 1::2, 1::2]
        imaginary = gram[..., 1::2, ::2] - gram[..., ::2, 1::2]
        return plan.triangle.pack(np.stack([real, imaginary], axis=-1))

    def _windows(self, fresh: NDArray[Any]) -> NDArray[Any]:
        """Each hop's sum with those of its band's earlier hops."""
        if not len(fresh):
            return fresh
        history = np.concatenate([self._earlier, fresh])
        self._earlier = history[len(fresh) :].copy()
        span = len(self._earlier) + 1
        windows = np.lib.stride_tricks.sliding_window_view(history, span, axis=0)
        return np.asarray(windows[..., :: self.plan.bands].sum(axis=-1))
