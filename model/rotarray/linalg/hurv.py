"""The hyperbolic URV decomposition, with which Zhou and van der Veen compare SURV.

It is SURV's factorisation, Qᴴ·[N X]·Θ = [R_A 0 | R_B 0], by the older route. An update cancels its
vector by a hyperbolic rotation where it first meets the other signature. That mixes the noise into
R_B, so two entries of Θ are followed, and a last hyperbolic rotation takes the noise out again.
This is worked out from that paper's description (sections IV and VI) of van der Veen's algorithm.
"""

import numpy as np
from numpy.typing import ArrayLike

from rotarray.linalg.dense import epsilon
from rotarray.linalg.surv import SURVTracker, decomposed, givens
from rotarray.support.arguments import Array


class HURVTracker(SURVTracker):
    """`SURVTracker` with up to three hyperbolic rotations for an update, where that has one.

    Two large ones may cancel each other, which loses digits. Prefer SURV, except to compare.
    """

    def _add(self, c: Array) -> None:
        m, d = len(c), self.rank
        if d == m:
            super()._add(c)
            return
        edge = m - d - 1
        for k in range(edge):
            self._grcr(c, k)
        # The entry below each column is Θ's: how much of the noise column `edge` it holds.
        kept, spare = np.append(self.R[:, edge], 1), np.append(c, 0)
        kept, spare = (each.astype(c.dtype) for each in (kept, spare))
        grows = _cancel(kept, spare, edge)
        self.R[:, edge] = kept[:m]
        self.rank += grows
        if d == 0:
            return
        for k in range(edge + 1, m - 1):
            self._grcr(spare[:m], k)
        last = np.array([self.R[-1, -1], 0])
        if not grows:
            last = givens(last[0], spare[m - 1]).T[0] @ (last, spare[m - 1 :])
        elif _cancel(last, spare[m - 1 :], 0):
            self.rank -= 1
        else:  # The rank has risen, and the noise column has gone with the spare one.
            self.R[-1, -1] = last[0]
            return
        self.R[-1, -1] = last[0]
        self._unmix(edge, kept[m], last[1])

    def _unmix(self, edge: int, in_edge: complex, in_last: complex) -> None:
        """Of columns `edge` and the last, free the negative one of the noise, and sort them."""
        self._bring_last_column_to(edge + 1)
        R = self.R
        pair = np.column_stack([R[:, edge : edge + 2].T, (in_edge, in_last)]).astype(R.dtype)
        _cancel(pair[0], pair[1], len(R))
        R[:, edge : edge + 2] = pair[:, :-1].T
        self._grr(edge)


def hurv(snapshots: ArrayLike, tol: float, *, noise_factor: ArrayLike | None = None) -> HURVTracker:
    """`surv` by the older algorithm. UTV Tools' function of this name is `urv`."""
    return decomposed(HURVTracker, snapshots, tol, noise_factor)


def _cancel(first: Array, second: Array, k: int) -> bool:
    """Table I, cases 1 and 2: zero second[k] in place. True if the two signatures change places."""
    swaps = bool(abs(second[k]) > abs(first[k]))
    if swaps:
        first[:], second[:] = second.copy(), first.copy()
    if second[k] != 0:
        s = second[k] / first[k]
        # At a tie the rotation has no bound, and the nearest one that exists stands in.
        c = float(np.sqrt(max((1 - abs(s)) * (1 + abs(s)), epsilon(first))))
        second[:] = (second - s * first) / c
        first[:] = c * first - np.conj(s) * second
        second[k] = 0
    return swaps
