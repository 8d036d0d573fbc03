"""Sounds that overlap all the time, from each band's covariance over a whole recording.

The model is a sum of plane waves, diffuse sound and the microphones' own noise, each with its own
power in each band. It is fitted by covariance matching (Ottersten, Stoica and Roy, 1998): the cost
is the mean over the bands of ‖I − R^-½·model·R^-½‖². Waves are added one at a time.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rotarray.doa.soundfield import STEEPEST, SoundField
from rotarray.doa.subspace import adjoint
from rotarray.support.arguments import Array

MOST_WAVES = 4

_LOADING = 3e-3
"""Of each band's power: no array follows its model more closely."""
_WORST_COST = 0.01
"""For each entry of a covariance. A room's first reflections leave more."""
_FALL_IN_A_ROOM = 0.2
"""By which a direct path lowers the cost. In simulated rooms, reflections stay under it."""
_QUIETEST_IN_A_ROOM = 0.15
_CLEAR_FALL = 3.0
_SPLIT, _CLOSEST = 12.0, 4.0
"""In degrees."""


@dataclass(frozen=True, eq=False)
class SteadySounds:
    directions: Array
    """Waves × (azimuth, elevation)."""
    powers: Array
    """Bands × waves, on one microphone."""
    background: Array
    """Bands × channels × channels: the model without the waves."""
    fit: float
    is_exact: bool
    """Whether they explain all that there is. If not, they are the direct paths in a room."""


def steady_sounds(
    covariances: Array, frames: int, field: SoundField, noise_shape: Array
) -> SteadySounds | None:
    """The waves, perhaps none, that explain the bands' covariances; None if no few waves do.

    `noise_shape` is the relative power of each microphone's own noise.
    """
    match = _Match(covariances, field, noise_shape)
    bands, channels, _ = covariances.shape
    # Each fitted power takes about 1 / frames off the cost by chance alone.
    chance = (1.5 + 8 / np.sqrt(bands)) / frames
    steps = [np.empty((0, 2))]
    costs = [match.cost(steps[0])]
    while len(steps) <= min(MOST_WAVES, channels - 1 + channels // 4):
        directions = min(map(match.refined, match.starts(steps[-1])), key=match.cost)
        cost = match.cost(directions)
        if costs[-1] - cost < chance or not match.are_distinct(directions):
            break
        steps.append(directions)
        costs.append(cost)
    noise = (channels**2 - 2 - np.arange(len(steps))) / frames
    excess = np.maximum(np.array(costs) - noise, chance / _CLEAR_FALL)
    count = int(np.argmax(excess <= _CLEAR_FALL * excess[-1]))
    is_exact = excess[count] <= _WORST_COST * channels**2 + noise[count] / 2
    # A hum fills too few bands to pass that limit.
    is_exact &= count > 0 or excess[0] <= _CLEAR_FALL * chance + noise[0] / 8
    if not is_exact:
        count = int(np.argmin([*(-np.diff(costs) > _FALL_IN_A_ROOM), False]))
    fit = max(1 - float(excess[count]) / channels, 0.0)
    sounds = match.sounds(steps[count], fit, is_exact=bool(is_exact))
    if is_exact:
        return sounds
    levels = sounds.powers.mean(axis=0)
    return sounds if count > 1 and levels.min() > _QUIETEST_IN_A_ROOM * levels.max() else None


class _Match:
    def __init__(self, covariances: Array, field: SoundField, noise_shape: Array) -> None:
        self._field = field
        bands, channels, _ = covariances.shape
        self._identity = identity = np.eye(channels)
        power = np.einsum("bii->b", covariances).real / channels
        loading = _LOADING * np.maximum(power, 1e-9 * power.max())[:, None, None]
        self._whitener = np.linalg.inv(np.linalg.cholesky(covariances + loading * identity))
        shapes = [identity, *([np.diag(noise_shape)] if np.ptp(noise_shape) else [])]
        plain = [np.broadcast_to(shape, (bands, channels, channels)) for shape in shapes]
        # With two microphones, one more term would fit a wave from any direction.
        self._backgrounds = np.stack([*plain, field.diffuse()] if channels > 2 else plain[:1], 1)
        whitener = self._whitener[:, None]
        self._white_backgrounds = whitener @ self._backgrounds @ adjoint(whitener)

    def cost(self, directions: Array) -> float:
        return float(np.sum(self._residual(directions) ** 2))

    def starts(self, directions: Array) -> Iterator[Array]:
        """With one wave more: beside the others, or by splitting the strongest."""
        yield np.vstack([directions, self._best_beside(directions)])
        if len(directions):
            strongest = self._solved(directions)[1][:, : len(directions)].sum(axis=0).argmax()
            halves = directions[strongest] + [[-_SPLIT, 0], [_SPLIT, 0]]
            yield np.vstack([np.delete(directions, strongest, axis=0), halves])

    def _best_beside(self, directions: Array) -> Array:
        """The grid's direction whose wave would lower the cost most."""
        terms, _, residual = self._solved(directions)
        field, gains = self._field, np.zeros(len(self._field.grid))
        for band, whitener in enumerate(self._whitener):
            waves = whitener @ field.responses(field.grid, band)
            waves /= np.linalg.norm(waves, axis=0)
            flat = terms[band].reshape(terms.shape[1], -1)
            span = np.linalg.qr(flat.T).Q.T.reshape(terms[band].shape)
            known = np.abs(((span @ waves) * waves.conj()).sum(axis=1)) ** 2
            along = ((residual[band] @ waves) * waves.conj()).sum(axis=0).real
            gains += np.maximum(along, 0) ** 2 / np.maximum(1 - known.sum(axis=0), 1e-3)
        return np.asarray(field.grid[gains.argmax()])

    def refined(self, directions: Array) -> Array:
        from scipy.optimize import least_squares

        free = 2 if len(self._field.elevations) > 1 else 1
        moved = directions.copy()

        def residual(values: Array) -> Array:
            moved[:, :free] = values.reshape(-1, free)
            return self._residual(moved)

        start = directions[:, :free].ravel()
        # At an elevation of 0 a flat array's cost is level, and the search could not leave it.
        start = start + np.tile([0.0, 3.0][:free], len(directions))
        found = least_squares(residual, start, method="lm", max_nfev=15 * len(start), ftol=1e-3)
        moved[:, :free] = found.x.reshape(-1, free)
        return np.column_stack([self._field.geometry.folded(moved[:, 0]), moved[:, 1]])

    def are_distinct(self, directions: Array) -> bool:
        """Whether each is a wave from the side with a power of its own, not a patch on another."""
        powers = self._solved(directions)[1][:, : len(directions)]
        is_positive = powers.sum(axis=0) > 0.5 * np.abs(powers).sum(axis=0)
        azimuths = np.sort(directions[:, 0])
        is_apart = np.diff(azimuths, append=azimuths[0] + 360).min() > _CLOSEST
        return bool(is_apart and is_positive.all() and (np.abs(directions[:, 1]) < STEEPEST).all())

    def sounds(self, directions: Array, fit: float, *, is_exact: bool) -> SteadySounds:
        powers, count = self._solved(directions)[1], len(directions)
        background = np.einsum("bk,bkij->bij", powers[:, count:].clip(0), self._backgrounds)
        channels = len(self._identity)
        on_one = powers[:, :count].clip(0) / channels
        return SteadySounds(directions, on_one, background, fit, is_exact)

    def _solved(self, directions: Array) -> tuple[Array, Array, Array]:
        """The model's whitened terms, their least-squares powers, and what they leave."""
        waves = (self._whitener @ self._field.responses(directions)).swapaxes(1, 2)
        outer = waves[..., None] * waves[..., None, :].conj()
        terms = np.concatenate([outer, self._white_backgrounds], axis=1)
        flat = terms.reshape(*terms.shape[:2], -1).view(np.float64)
        gram = flat @ flat.swapaxes(1, 2)
        gram *= 1 + 1e-9 * np.eye(terms.shape[1])
        powers = np.linalg.solve(gram, np.einsum("bkii->bk", terms).real[..., None])[..., 0]
        return terms, powers, self._identity - np.einsum("bk,bkij->bij", powers, terms)

    def _residual(self, directions: Array) -> Array:
        residual = self._solved(directions)[2]
        return np.asarray(np.ravel(residual).view(np.float64) / np.sqrt(len(residual)))
