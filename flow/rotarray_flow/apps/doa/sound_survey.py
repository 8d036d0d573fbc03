"""The talkers and steady noises of a whole recording of sound, in floating point."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rotarray.doa import Geometry, Subbands
from rotarray.doa.soundfield import SoundField
from rotarray.doa.steady import SteadySounds, steady_sounds
from rotarray.doa.votes import SPREAD, WINDOW_FRAMES, Ballots, Voter, tally_peaks
from rotarray.recordings import Recording
from rotarray.support.arguments import Array
from rotarray.support.progress import Progress
from rotarray_flow.apps.doa.survey import Activity, Survey, activity_of, listed, misfit_text
from rotarray_flow.capture.flaws import Capture, channel_faults, clipping_text, relative_db

FRAME_SECONDS = 0.032
DEAD_DB = 20.0

_BLOCK_FRAMES = 256
_MOST_SLOTS = 1024
_PROMINENCE = 0.08
_PROMINENCE_IN_A_PIECE = 0.3
_PIECE_FRAMES = 400
"""A long recording is also tallied in pieces, for a talker who says little."""
_SURPRISE = 12.0
_SAME_DEGREES = 4 * SPREAD
_FAINTEST = 1e-3
_UNEQUAL_DB = 2.0
_FEWEST_TO_JUDGE = 50
_TELLING_APERTURE = 0.25
"""In wavelengths. On a smaller array every signal fits some direction."""
_WORST_TYPICAL_FIT = 0.8
_CALM = 1e-3
"""The share of windows and bands that may surprise where nothing comes and goes."""


def band_covariances(recording: Recording, stft: Subbands, progress: Progress) -> Array:
    """Bands × channels × channels."""
    frames, done = stft.frames_in(recording.samples), 0
    sums = np.zeros((len(stft.frequencies), recording.channels, recording.channels), np.complex128)
    for block in stft.split(recording.blocks(_BLOCK_FRAMES * stft.hop)):
        by_band = block.transpose(1, 2, 0).copy()
        sums += by_band @ by_band.conj().swapaxes(1, 2)
        done += len(block)
        progress("Splitting into bands", done, frames)
    return sums / frames


def survey_sound(
    capture: Capture,
    geometry: Geometry,
    gains: Array | None,
    stft: Subbands,
    speed: float,
    sources: int | None,
    progress: Progress,
) -> Survey:
    recording = capture.recording
    given = np.ones(geometry.channels, np.complex128) if gains is None else gains
    covariances = band_covariances(recording, stft, progress)
    sizes = np.sqrt(np.median(np.einsum("bii->bi", covariances).real, axis=0)) / np.abs(given)
    sizes[capture.noise.levels == 0] = 0
    levels = relative_db(sizes)
    live = np.flatnonzero(levels > -DEAD_DB)
    if not geometry.can_keep(live):
        return Survey((), geometry, np.arange(len(given)), given, ())
    # Sound from afar brings every microphone the same power, so the rest is its gain.
    is_unequal = np.abs(levels[live]).max() > _UNEQUAL_DB
    weights = given[live] * (10 ** (levels[live] / 20) if is_unequal else 1)
    covariances = covariances[:, live][..., live] / np.outer(weights, weights.conj())

    field = SoundField(geometry.only(live), speed / stft.frequencies)
    frames = stft.frames_in(recording.samples)
    steady = steady_sounds(covariances, frames, field, 1 / np.abs(weights) ** 2)
    poll = _Poll(field, covariances, steady, stft, recording.samples)
    for block in _whole_windows(recording, stft):
        poll.add(block[..., live] / weights)
        progress("Looking for sources", poll.frames, frames)

    found = poll.sources(sources)
    doubts = [
        f"{fault}, which was allowed for. Check it." for fault in channel_faults(sizes, DEAD_DB)
    ]
    doubts += filter(None, [clipping_text(capture.events)])
    if (fit := poll.typical_fit()) < _WORST_TYPICAL_FIT and not (steady and steady.is_exact):
        doubts.append(misfit_text(fit, (), has_gains=gains is not None, is_sound=True))
    return Survey(
        listed(found[:sources]),
        replace(field.geometry, elevation=poll.elevation()),
        live,
        weights,
        tuple(doubts),
        steady=len(poll.steady_directions()),
    )


def _whole_windows(recording: Recording, stft: Subbands) -> Iterator[Array]:
    frames = stft.frames_in(recording.samples) // WINDOW_FRAMES * WINDOW_FRAMES
    for first in range(0, frames, _BLOCK_FRAMES):
        last = min(first + _BLOCK_FRAMES, frames) - 1
        part = recording.excerpt(first * stft.hop, last * stft.hop + stft.frame)
        yield from stft.split([part.read()])


def _apart(angles: Array | float, angle: float) -> Array:
    return np.asarray(np.abs((np.asarray(angles) - angle + 180) % 360 - 180))


class _Tally:
    def __init__(self, slots: int, azimuths: int) -> None:
        self.votes, self.powers = np.zeros((2, slots, azimuths))
        self.fits = np.zeros(azimuths)


class _Poll:
    """Votes, and the power towards each steady sound, in a bounded number of slots of time."""

    def __init__(
        self,
        field: SoundField,
        covariances: Array,
        steady: SteadySounds | None,
        stft: Subbands,
        samples: int,
    ) -> None:
        self._field, self._steady, self._voter = field, steady, Voter(field, covariances)
        windows = max(stft.frames_in(samples) // WINDOW_FRAMES, 1)
        self._slot_windows = -(-windows // _MOST_SLOTS)
        starts = np.arange(0, windows, self._slot_windows)
        self._windows = np.diff([*starts, windows])
        self._edges = np.array([*(starts * WINDOW_FRAMES * stft.hop + stft.hop // 2), samples])
        self._edges[0] = self.frames = 0
        self._all, self._surprising = (_Tally(len(starts), len(field.azimuths)) for _ in range(2))
        is_telling = field.geometry.aperture > _TELLING_APERTURE * field.wavelengths
        self._is_telling = is_telling | ~is_telling.any()
        self._by_elevation, self._by_fit = np.zeros(len(field.elevations)), np.zeros(101)
        self._beams = None if steady is None else _beams(steady, field, covariances)
        self._beam_sums = np.zeros((len(starts), 0 if steady is None else len(steady.directions)))

    def add(self, frames: Array) -> None:
        first = self.frames // WINDOW_FRAMES
        self._count(self._voter.ballots(frames), first)
        if self._beams is not None:
            powers = np.mean(np.abs(frames.swapaxes(0, 1) @ self._beams.conj()) ** 2, axis=0)
            slots = (self.frames + np.arange(len(frames))) // WINDOW_FRAMES // self._slot_windows
            np.add.at(self._beam_sums, slots, powers)
        self.frames += len(frames)

    def _count(self, ballots: Ballots, first_window: int) -> None:
        telling = ballots.fit[self._is_telling[ballots.band]]
        np.add.at(self._by_fit, np.rint(100 * telling).astype(int), 1)
        is_vote = self._voter.are_votes(ballots)
        elevation, azimuth = np.divmod(ballots.point, len(self._field.azimuths))
        slot = (first_window + ballots.window) // self._slot_windows
        is_surprise = is_vote & (ballots.surprise > _SURPRISE)
        for tally, chosen in ((self._all, is_vote), (self._surprising, is_surprise)):
            cells = slot[chosen], azimuth[chosen]
            np.add.at(tally.votes, cells, 1)
            np.add.at(tally.powers, cells, ballots.power[chosen])
            np.add.at(tally.fits, azimuth[chosen], ballots.fit[chosen])
        np.add.at(self._by_elevation, elevation[is_vote], 1)

    def sources(self, wanted: int | None) -> list[tuple[float, float, Activity]]:
        """Angles, fits and activities, the surest first."""
        found: list[tuple[float, float, Activity]] = []
        # Between steady sounds their mixtures would vote, so only what is new counts there.
        tally = self._surprising if self._trusts_steady() else self._all
        for source in (*self._steady_sources(), *self._voted_sources(tally, wanted)):
            is_exact = self._steady and self._steady.is_exact
            is_sure = is_exact and len(found) < len(self.steady_directions())
            if is_sure or all(_apart(source[0], other[0]) > _SAME_DEGREES for other in found):
                found.append(source)
        loudest = max((on.power for _, _, on in found), default=0.0)
        return [source for source in found if source[2].power > _FAINTEST * loudest]

    def steady_directions(self) -> Array:
        return (
            self._steady.directions if self._steady and self._trusts_steady() else np.empty((0, 2))
        )

    def _trusts_steady(self) -> bool:
        """Talkers alone are better told apart by their votes."""
        if self._steady is None or not self.frames:
            return False
        cells = self._windows.sum() * len(self._field.wavelengths)
        is_calm = self._surprising.votes.sum() <= _CALM * cells
        powers = self._beam_sums / self._windows[:, None]
        excess = np.quantile(powers, 0.2, axis=0) / WINDOW_FRAMES - self._beam_noises()
        is_constant = excess > 0.4 * self._steady.powers.mean(axis=0)
        return bool(is_calm or is_constant.any() or not len(is_constant))

    def _voted_sources(
        self, tally: "_Tally", wanted: int | None
    ) -> Iterator[tuple[float, float, Activity]]:
        """The surest first, and many of them more than once."""
        whole, pieces = tally.votes.sum(axis=0), np.clip(self.frames // _PIECE_FRAMES, 1, 256)
        counts = [
            (whole, _PROMINENCE),
            (self._surprising.votes.sum(axis=0), _PROMINENCE_IN_A_PIECE),
        ]
        for piece in np.array_split(tally.votes, pieces):
            counts.append((piece.sum(axis=0), _PROMINENCE_IN_A_PIECE))
        for votes, prominence in [*counts, *([(whole, 0.0)] if wanted else [])]:
            for angle in tally_peaks(votes, self._field, prominence):
                yield self._voted_source(tally, angle)

    def _voted_source(self, tally: "_Tally", angle: float) -> tuple[float, float, Activity]:
        is_near = _apart(self._field.azimuths, angle) <= 2 * SPREAD
        votes, powers = tally.votes[:, is_near].sum(axis=1), tally.powers[:, is_near].sum(axis=1)
        # Other sources' echoes cast a few votes everywhere.
        busy = np.flatnonzero(votes >= 0.2 * np.average(votes, weights=votes + 1e-9))
        cells = self._windows[busy].sum() * len(self._field.wavelengths)
        power = max(powers[busy].sum() / cells, np.finfo(float).tiny)
        on = Activity(power, int(self._edges[busy[0]]), int(self._edges[busy[-1] + 1]) - 1)
        return angle, tally.fits[is_near].sum() / max(votes.sum(), 1), on

    def _beam_noises(self) -> Array:
        assert self._steady is not None and self._beams is not None
        through = self._beams.conj() * (self._steady.background @ self._beams)
        return np.asarray(through.sum(axis=1).real.mean(axis=0))

    def _steady_sources(self) -> Iterator[tuple[float, float, Activity]]:
        if self._steady is None or not self._trusts_steady():
            return
        steady, frames = self._steady, self._windows * WINDOW_FRAMES
        noises = self._beam_noises()
        for index, (azimuth, _) in enumerate(steady.directions):
            least = float(steady.powers[:, index].mean())
            powers = self._beam_sums[:, index] / frames
            noise = max(noises[index], 1e-6 * least)
            yield azimuth, steady.fit, activity_of(powers, noise, self._edges, 4 * frames, least)

    def typical_fit(self) -> float:
        """The median over all that one component rules."""
        if self._by_fit.sum() < _FEWEST_TO_JUDGE:
            return 1.0
        return float(np.searchsorted(np.cumsum(self._by_fit), self._by_fit.sum() / 2)) / 100

    def elevation(self) -> float:
        elevations = self._field.elevations
        if len(elevations) > 1 and len(found := self.steady_directions()[:, 1]):
            return round(float(np.mean(found if elevations[0] < 0 else np.abs(found))))
        if len(elevations) > 1 and not self._by_elevation.any():
            return 0.0
        median = np.searchsorted(np.cumsum(self._by_elevation), self._by_elevation.sum() / 2)
        return float(elevations[median])


def _beams(steady: SteadySounds, field: SoundField, covariances: Array) -> Array:
    """Bands × channels × sounds: a gain of 1 for each sound, and the least of all else."""
    channels = covariances.shape[1]
    responses = field.responses(steady.directions) * np.sqrt(channels)
    loading = 1e-6 * np.einsum("bii->b", covariances).real.max() * np.eye(channels)
    waves = (responses * steady.powers[:, None]) @ responses.conj().swapaxes(1, 2)
    weights = np.linalg.solve(100 * waves + steady.background + loading, responses)
    return np.asarray(weights / (responses.conj() * weights).sum(axis=1, keepdims=True))
