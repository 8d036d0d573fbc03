"""The fewest plane waves that explain a signal subspace, and how well they do.

MUSIC's peaks serve when they explain it as well as the noise allows. Otherwise channels of unequal
gain are tried, and more waves than the subspace has dimensions, which are echoes. Those come from
weighted subspace fitting (Viberg and Ottersten, 1991), started by alternating projection (Ziskind
and Wax, 1988).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from rotarray.doa.geometry import Geometry
from rotarray.doa.peaks import highest_peaks
from rotarray.doa.subspace import adjoint
from rotarray.support.arguments import Array

WORST_MISFIT = 0.08
"""The share of a signal's power that a calibrated array may leave unexplained."""

LEAST_ERROR = 1e-6
"""No array follows its model more closely than this, in power."""

_CHANCE = 1e-4
_WORST_ECHO_MISFIT = 0.02
_MOST_ECHOES = 3
_MOST_CANCELLATION = 30
_UNEQUAL = 10 ** (1.5 / 20)
_MOST_CHANNELS_TO_SWAP = 24


@dataclass(frozen=True, eq=False)
class Subspace:
    """The components of a covariance that stand above its white noise."""

    vectors: Array
    """(m, k) Orthonormal."""
    powers: Array
    """(k,) With the noise taken off."""
    errors: Array
    """(k,) The power by which noise moves each vector, along each other direction."""

    @classmethod
    def above(cls, noise: float, values: Array, vectors: Array, snapshots: float) -> "Subspace":
        """From the eigenpairs that are signal."""
        powers = np.maximum(values - noise, 1e-3 * noise)
        return cls(vectors, powers, noise * values / (snapshots * powers**2) + LEAST_ERROR)

    def only(self, is_kept: Array) -> "Subspace":
        return Subspace(self.vectors[:, is_kept], self.powers[is_kept], self.errors[is_kept])

    def outside(self, responses: Array) -> Array:
        """The vectors' parts that no sum of the responses gives."""
        span = np.linalg.qr(responses).Q
        return np.asarray(self.vectors - span @ (adjoint(span) @ self.vectors))

    def shares_outside(self, responses: Array) -> Array:
        return np.asarray((np.abs(self.outside(responses)) ** 2).sum(axis=0))

    @property
    def weights(self) -> Array:
        return np.asarray(1 / self.errors / np.sum(1 / self.errors))

    def cost(self, responses: Array) -> float:
        return float(self.shares_outside(responses) @ self.weights)

    def tolerance(self, waves: int) -> float:
        """The cost that noise alone hardly ever passes."""
        channels, count = self.vectors.shape
        return noise_reach(count * (channels - waves)) / float(np.sum(1 / self.errors))


def noise_reach(terms: int) -> float:
    """A sum of this many complex Gaussian powers of mean 1 hardly ever passes this."""
    return terms + 4 * math.sqrt(terms) + 5


@dataclass(frozen=True, eq=False)
class Manifold:
    """An array's responses, each channel times its complex weight."""

    geometry: Geometry
    weights: Array

    def responses(self, angles: Array) -> Array:
        return np.asarray(self.weights[:, None] * self.geometry.steering(angles))

    @cached_property
    def grid(self) -> Array:
        return self.geometry.grid()

    @cached_property
    def table(self) -> Array:
        """The grid's responses, of unit length."""
        return np.asarray(self.responses(self.grid) / np.linalg.norm(self.weights))

    def peaks(self, curve: Array, count: int) -> Array:
        wraps = bool(abs(np.vdot(self.table[:, 0], self.table[:, -1])) > 1 - 1e-9)
        angles = highest_peaks(curve[None], self.grid, np.array([count]), wraps=wraps)[0][0]
        return np.asarray(angles[~np.isnan(angles)])

    def music(self, vectors: Array) -> Array:
        closeness = (np.abs(adjoint(vectors) @ self.table) ** 2).sum(axis=0)
        return self.peaks(closeness, vectors.shape[1])


@dataclass(frozen=True, eq=False)
class Waves:
    """Each array has one entry a wave."""

    manifold: Manifold
    """The one given, or that with the gains which the signals themselves show."""
    angles: Array
    powers: Array = field(repr=False)
    fits: Array
    """The share of each response that lies in the subspace; for echoes, the share explained."""
    errors: Array
    """As `Subspace.errors`, for each response."""
    misfit: float
    """The share of the signals' power that the waves leave, less what noise accounts for."""
    echoes: int = 0
    """Waves beyond the subspace's dimensions."""

    @property
    def do_fit(self) -> bool:
        return self.misfit <= WORST_MISFIT


def explain(subspace: Subspace, manifold: Manifold) -> Waves:
    angles = manifold.music(subspace.vectors)
    plain = _separate_waves(subspace, manifold, angles)
    # Faint components that are no waves at all must not hide an echo of the strong ones.
    is_strong = subspace.powers > 1e-2 * subspace.powers[0]
    for part in [subspace] if is_strong.all() else [subspace, subspace.only(is_strong)]:
        cost = part.cost(manifold.responses(manifold.music(part.vectors)))
        if cost <= part.tolerance(len(part.powers)):
            break
        if better := [*_with_more_waves(part, manifold, cost), *_with_gains(part, manifold, cost)]:
            return min(better, key=lambda pair: pair[0])[1]
    return plain


def helpful_swaps(subspace: Subspace, waves: Waves) -> list[tuple[int, int, Array]]:
    """The pairs of elements whose exchange explains nearly all that is left, with the angles."""
    geometry, found = waves.manifold.geometry, []
    if waves.misfit < WORST_MISFIT / 8 or geometry.channels > _MOST_CHANNELS_TO_SWAP:
        return []
    for first, second in combinations(range(geometry.channels), 2):
        positions = geometry.positions.copy()
        positions[[first, second]] = positions[[second, first]]
        manifold = Manifold(Geometry(positions, geometry.elevation), waves.manifold.weights)
        swapped = _separate_waves(subspace, manifold, manifold.music(subspace.vectors))
        if swapped.misfit < min(waves.misfit / 20, WORST_MISFIT / 2):
            found.append((first, second, np.sort(swapped.angles)))
    return found


def _separate_waves(subspace: Subspace, manifold: Manifold, angles: Array) -> Waves:
    """Those of MUSIC's peaks that lie in the subspace; failing all, the best."""
    waves = _waves(subspace, manifold, angles)
    spare = len(subspace.vectors) - len(subspace.powers)
    is_wave = 1 - waves.fits <= np.minimum(WORST_MISFIT + noise_reach(spare) * waves.errors, 0.3)
    is_wave[:1] = True
    return waves if is_wave.all() else _waves(subspace, manifold, angles[is_wave])


def _waves(subspace: Subspace, manifold: Manifold, angles: Array) -> Waves:
    channels, count = subspace.vectors.shape
    responses = manifold.responses(angles)
    amplitudes = np.linalg.pinv(responses) @ subspace.vectors
    powers = np.abs(amplitudes) ** 2 @ subspace.powers
    length = np.sum(np.abs(manifold.weights) ** 2)
    errors = np.abs(amplitudes * subspace.powers) ** 2 @ subspace.errors
    errors /= np.maximum(powers**2 * length, np.finfo(float).tiny)
    left = subspace.shares_outside(responses)
    beyond_noise = np.maximum(left - noise_reach(channels - len(angles)) * subspace.errors, 0)
    misfit = float(np.average(beyond_noise, weights=subspace.powers))
    echoes = max(len(angles) - count, 0)
    fits = (np.abs(adjoint(subspace.vectors) @ responses) ** 2).sum(axis=0) / length
    if echoes:
        fits[:] = 1 - np.average(left, weights=subspace.powers)
    return Waves(manifold, angles, powers, np.minimum(fits, 1.0), errors, misfit, echoes)


def _gains_shown(subspace: Subspace, manifold: Manifold) -> Array:
    """Uncorrelated plane waves bring every element the same power, so the rest is its gain."""
    sizes = np.sqrt(np.abs(subspace.vectors) ** 2 @ subspace.powers) / np.abs(manifold.weights)
    return np.asarray(sizes / np.quantile(sizes, 0.5, method="higher"))


def _with_gains(subspace: Subspace, manifold: Manifold, cost: float) -> Iterator[tuple[int, Waves]]:
    """With the number of values that were fitted."""
    gains = np.maximum(_gains_shown(subspace, manifold), 1e-6)
    unequal = int(np.count_nonzero((gains > _UNEQUAL) | (gains < 1 / _UNEQUAL)))
    scaled = replace(manifold, weights=manifold.weights * gains)
    angles = scaled.music(subspace.vectors)
    left = subspace.cost(scaled.responses(angles))
    is_exact = left <= max(subspace.tolerance(len(angles)), cost / 20)
    if left <= cost / 4 and (unequal or is_exact):
        # An echo takes three values. Slight ripples are gains, unless many channels say otherwise.
        fitted = unequal or (2 if len(gains) < 8 else 4)
        yield fitted + (0 if is_exact else 4), _separate_waves(subspace, scaled, angles)


def _with_more_waves(
    subspace: Subspace, manifold: Manifold, cost: float
) -> Iterator[tuple[int, Waves]]:
    """The fewest that explain more than chance would, with the number of values fitted."""
    channels, rank = subspace.vectors.shape
    gains = _gains_shown(subspace, manifold)
    # Echoes make a standing wave along the array, which wrong phases and positions do not.
    has_ripple = 1 - gains.mean() ** 2 / np.mean(gains**2) > cost / 20
    angles = manifold.music(subspace.vectors)
    for count in range(rank, rank + _MOST_ECHOES + 1):
        spare = 2 * rank * (channels - count) - count
        if count > rank and (spare < 2 or (spare < 10 and not has_ripple)):
            return
        angles = _fitted(subspace, manifold, angles, count)
        left = subspace.cost(manifold.responses(angles))
        is_exact = left <= min(subspace.tolerance(count), cost / 3)
        beats_chance = left <= cost * min(_CHANCE ** (2 / max(spare, 1)), 0.1)
        if is_exact or (beats_chance and left <= _WORST_ECHO_MISFIT):
            waves = _waves(subspace, manifold, angles)
            total = waves.powers.sum() * np.sum(np.abs(manifold.weights) ** 2)
            # Two waves that all but coincide and cancel can mimic any slope of the gains.
            is_real = total < _MOST_CANCELLATION * subspace.powers.sum()
            if is_real and waves.fits.min() > 1 - 2 * WORST_MISFIT:
                yield 3 * (count - rank), waves
                return


def _fitted(subspace: Subspace, manifold: Manifold, start: Array, count: int) -> Array:
    from scipy.optimize import least_squares

    roots = np.sqrt(subspace.weights)

    def best_beside(others: list[float]) -> float:
        span = np.linalg.qr(manifold.responses(np.array(others))).Q
        rest = manifold.table - span @ (adjoint(span) @ manifold.table)
        gain = (np.abs(adjoint(subspace.vectors * roots) @ rest) ** 2).sum(axis=0)
        return float(manifold.grid[np.argmax(gain / ((np.abs(rest) ** 2).sum(axis=0) + 1e-6))])

    def residual(angles: Array) -> Array:
        return np.ravel(subspace.outside(manifold.responses(angles)) * roots).view(np.float64)

    angles = list(start)
    while len(angles) < count:
        angles.append(best_beside(angles))
    for _ in range(3 * count):
        angles = [*angles[1:], best_beside(angles[1:])]
    found = least_squares(residual, angles, method="lm", max_nfev=40 * count).x
    return manifold.geometry.folded(found)
