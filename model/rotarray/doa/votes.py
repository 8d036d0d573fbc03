"""Talkers by voting. Speech is sparse, so in a short window one talker mostly rules a band.

A window and band votes if one component rules it and that component is a plane wave. This is the
direct-path dominance test of Nadiri and Rafaely (2014), on the microphones' own signals.
"""

from dataclasses import dataclass

import numpy as np

from rotarray.doa.soundfield import STEEPEST, SoundField
from rotarray.doa.subspace import adjoint
from rotarray.support.arguments import Array

WINDOW_FRAMES = 4
DOMINANCE = 10.0
LEAST_FIT = 0.9
SPREAD = 4.0
"""Degrees by which the tally is smoothed."""

_FEWEST_VOTES = 8


@dataclass(frozen=True, eq=False)
class Ballots:
    """One entry for each window and band that one component rules."""

    window: Array
    band: Array
    point: Array
    """The index in `SoundField.grid` of the direction that fits best."""
    fit: Array
    power: Array
    """On one microphone."""
    surprise: Array
    """The power over that which the whole recording has in this direction and band."""


class Voter:
    def __init__(self, field: SoundField, covariances: Array) -> None:
        self._field = field
        self._tables = [
            field.responses(field.grid, band).astype(np.complex64)
            for band in range(len(field.wavelengths))
        ]
        self._inverses = np.linalg.pinv(covariances, rcond=1e-6, hermitian=True)

    def ballots(self, frames: Array) -> Ballots:
        """For frames × bands × channels, in whole windows."""
        bands, channels = frames.shape[1:]
        windows = frames.reshape(-1, WINDOW_FRAMES, bands, channels).transpose(2, 0, 3, 1)
        values, vectors = np.linalg.eigh(adjoint(windows) @ windows)
        band, window = np.nonzero(values[..., -1] > DOMINANCE * np.abs(values[..., -2]))
        ruling = (windows[band, window] @ vectors[band, window][..., -1:])[..., 0]
        energy = values[band, window, -1]
        surprise = np.einsum("ni,nij,nj->n", ruling.conj(), self._inverses[band], ruling).real
        units = (ruling.conj() / np.sqrt(energy)[:, None]).astype(np.complex64)
        point, fit = np.zeros(len(band), np.intp), np.zeros(len(band))
        edges = np.searchsorted(band, np.arange(bands + 1))
        for table, first, last in zip(self._tables, edges, edges[1:], strict=False):
            matches = np.abs(units[first:last] @ table)
            point[first:last], fit[first:last] = matches.argmax(1), matches.max(1) ** 2
        power = energy / (WINDOW_FRAMES * channels)
        return Ballots(window, band, point, fit, power, surprise / WINDOW_FRAMES)

    def are_votes(self, ballots: Ballots) -> Array:
        is_level = np.abs(self._field.grid[ballots.point, 1]) < STEEPEST
        is_given = len(self._field.elevations) == 1
        return np.asarray((ballots.fit > LEAST_FIT) & (is_level | is_given))


def tally_peaks(tally: Array, field: SoundField, least_prominence: float) -> Array:
    """Azimuths at which votes gather, most votes first. `tally` counts them for each azimuth.

    A peak must rise from its foot by `least_prominence` of the highest, and by more than chance.
    """
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import find_peaks

    azimuths = field.azimuths
    step = azimuths[1] - azimuths[0]
    # A line's tally goes on as its mirror image, behind the line.
    turn = np.concatenate([tally[:-1], tally[:0:-1]]) if not field.is_circle else tally[:-1].copy()
    turn[0] += tally[-1] * field.is_circle
    smooth = gaussian_filter1d(turn.astype(float), SPREAD / step, mode="wrap")
    smooth *= np.sqrt(2 * np.pi) * SPREAD / step
    three = np.tile(smooth, 3)
    places, found = find_peaks(three, prominence=least_prominence * smooth.max())
    rises = found["prominences"]
    is_kept = (places >= len(turn)) & (places < len(turn) + min(len(tally), len(turn)))
    is_kept &= rises > np.maximum(_FEWEST_VOTES, 3 * np.sqrt(three[places]))
    places = places[is_kept][np.argsort(-three[places[is_kept]])]
    before, at, after = three[places - 1], three[places], three[places + 1]
    offsets = (before - after) / np.minimum(2 * (before - 2 * at + after), -1e-12)
    return field.geometry.folded(azimuths[0] + (places - len(turn) + offsets) * step)
