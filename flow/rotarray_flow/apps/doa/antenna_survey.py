"""The sources of a whole recording of complex snapshots, in floating point."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rotarray.doa import Geometry
from rotarray.doa.waves import Manifold, Subspace, Waves, explain, helpful_swaps, noise_reach
from rotarray.support.arguments import Array
from rotarray.support.progress import Progress
from rotarray_flow.apps.doa.survey import Activity, Survey, activity_of, listed, misfit_text
from rotarray_flow.apps.doa.views import Timeline, View
from rotarray_flow.capture.flaws import SHORT, Capture, channel_faults, clipping_text, relative_db
from rotarray_flow.capture.noise import noise_floor

DEAD_DB = 30.0
"""A channel that has the signals this far under the others is left out."""

_MOST_VIEWS = 24
_CLEAR_GAP = 30.0
"""Over the last eigenvalue, if only that one is left to be the noise."""
_WORST_ERROR = 0.05
"""Of a component in a part of the recording, summed over the channels."""
_NOISIER = 3.0
"""A floor this far above another part's is made of sources."""
_SLIGHT, _SLIGHT_IN_A_BIN = 0.3, 2.0
"""Powers over the noise's."""
_SURE_ERROR = 3e-5
_EXPLAINED = 0.02
_SAME_DEGREES = 1.0
_FAINT = 1e-2
_FAINT_MISFIT = 0.01


class Found(NamedTuple):
    angle: float
    fit: float
    power: float
    error: float
    response: Array


def steady_offset(capture: Capture, manifold: Manifold) -> Array:
    """The channels' means, unless they are themselves a plane wave, as a reflector's echo is."""
    moments, live = capture.moments, capture.noise.live
    mean = moments.mean[live]
    if not len(live):  # A simulation without noise.
        live, mean = np.arange(len(moments.mean)), moments.mean
    if len(live) < 2 or not mean.any():
        return moments.mean
    unit, table = mean / np.linalg.norm(mean), manifold.table[live]
    misfit = 1 - np.max(np.abs(unit.conj() @ table) ** 2 / np.sum(np.abs(table) ** 2, axis=0))
    # Random offsets come this close to some wave about once in a thousand times.
    is_wave = misfit < min(0.15, 1e-4 ** (1 / (len(live) - 1.5)))
    # Converters that share a reference share an offset, which looks like a wave from broadside.
    is_common = abs(unit.sum()) ** 2 > 0.85 * len(live)
    if moments.samples < SHORT:
        is_signal = misfit < 0.15 or not capture.has_offset
    else:
        is_signal = is_wave and not is_common
    return np.zeros_like(moments.mean) if is_signal else moments.mean


def survey_antennas(
    capture: Capture,
    geometry: Geometry,
    gains: Array | None,
    offset: Array,
    sources: int | None,
    progress: Progress,
) -> Survey:
    """`offset` is taken off each channel, and `sources` replaces the count."""
    notes = []
    if not offset.any():
        capture = replace(capture, noise=noise_floor(capture.moments, is_centred=False))
    elif capture.has_offset:
        notes.append(f"Removed {capture.offset_text()}. If it is a signal, give --keep-offsets.")
    levels, live = capture.noise.levels, capture.noise.live
    given = np.ones(geometry.channels, np.complex128) if gains is None else gains
    if not geometry.can_keep(live):
        return Survey((), geometry, np.arange(len(given)), given, (), tuple(notes))

    manifold = Manifold(geometry.only(live), given[live] / levels[live])
    timeline = Timeline(capture, offset, levels, progress)
    whole = _without_uneven_noise(timeline.whole(), manifold)
    if sources:
        whole = replace(whole, count=min(max(whole.count, sources), len(live) - 1))
    search = _Search(whole, timeline, manifold)
    found, images = _without_images(search.found, capture, levels)
    notes += images
    activities = list(_activities(found, timeline, whole.noise))
    entries = listed((each.angle, each.fit, on) for each, on in zip(found, activities, strict=True))
    noise = whole.noise / np.sum(np.abs(search.manifold.weights) ** 2)
    if found and max(on.power for on in activities) < 2.5 * noise:
        notes.append(
            "The sources barely stand above the noise. If that is a surprise, the noise may itself "
            "be sources that fill every channel."
        )

    shown = np.zeros(len(levels))
    shown[live] = np.abs(search.manifold.weights / manifold.weights)
    kept = np.flatnonzero(relative_db(shown) > -DEAD_DB)
    kept = kept if geometry.can_keep(kept) else live
    doubts = [
        *(f"{fault}, which was allowed for. Check it." for fault in channel_faults(shown, DEAD_DB)),
        *filter(None, [clipping_text(capture.events)]),
        *search.doubts(live, has_gains=gains is not None),
    ]
    return Survey(
        entries[:sources],
        geometry.only(kept),
        kept,
        (given * shown)[kept],
        tuple(doubts),
        tuple(notes),
        search.echoes,
    )


def _without_uneven_noise(view: View, manifold: Manifold) -> View:
    """A long recording shows the slightest coupling of the noise, as components but not waves."""
    while view.count and view.subspace.powers[-1] < _SLIGHT * view.noise:
        waves = explain(view.subspace, manifold)
        is_each_a_wave = len(waves.angles) >= view.count and waves.manifold is manifold
        if is_each_a_wave and waves.do_fit:
            break
        slight = np.flatnonzero(view.subspace.powers < _SLIGHT * view.noise)
        fitting = len(waves.angles) if waves.do_fit and waves.manifold is manifold else 0
        view = replace(view, count=max(int(slight[0]), min(fitting, view.count - 1)))
    return view


class _Search:
    """The whole recording's waves, then those of each part that they do not explain."""

    def __init__(self, whole: View, timeline: Timeline, manifold: Manifold) -> None:
        self.found: list[Found] = []
        self.manifold, self.echoes = manifold, 0
        self._misfit: tuple[View, Waves] | None = None
        self._checked: tuple[View, Waves] | None = None
        self._is_crowded = False
        self._channels, self._clutter = len(manifold.weights), whole.clutter
        self._seen = [whole.subspace] if whole.count else []
        parts = [view for view in map(self._sure_part, timeline.parts()) if view]
        parts.sort(key=_best_first)
        if whole.count:
            waves = explain(whole.subspace, manifold)
            is_full = whole.count == self._channels - 1
            floors = [view.noise for view in parts if view.share == 1] or [whole.noise]
            hides_sources = whole.noise > _NOISIER * np.median(floors)
            if is_full or hides_sources or not waves.do_fit:
                # Sources that take turns, or have their own frequencies, may outnumber channels.
                self._seen = []
                self._look_through(parts)
                if len(self.found) > len(waves.angles) + (not is_full):
                    return
                self.found, self._misfit, self.manifold, self.echoes = [], None, manifold, 0
                self._seen = [whole.subspace]
            self._take(whole, waves)
            if is_full:
                self._is_crowded = self._channels > 2 and not _has_clear_gap(whole)
                parts = []
        if self._misfit is None:
            self._look_through(parts)
        if self._misfit:
            view, waves = self._misfit
            strongest = max((each.power for each in self.found), default=0.0)
            length = np.sum(np.abs(manifold.weights) ** 2)
            if view.share * view.subspace.powers[0] / length > 0.1 * strongest:
                self._add(view, waves)
            else:
                self._misfit = None
        self._checked = self._misfit or ((whole, waves) if whole.count else None)

    def doubts(self, live: Array, *, has_gains: bool) -> Iterator[str]:
        if self._is_crowded:
            yield (
                "only one direction is left for the noise, so the sources may fill every channel, "
                f"and the directions may be wrong. {self._channels} channels resolve at most "
                f"{self._channels - 1} sources at once: narrow the band, or add elements."
            )
        if self._checked:
            view, waves = self._checked
            swaps = [
                f"channels {live[first] + 1} and {live[second] + 1} swapped, for "
                + ", ".join(f"{angle:z.1f}°" for angle in angles)
                for first, second, angles in helpful_swaps(view.subspace, waves)
            ]
            if swaps or not waves.do_fit:
                yield misfit_text(1 - waves.misfit, swaps[:4], has_gains=has_gains, is_sound=False)

    def _sure_part(self, view: View) -> View | None:
        if view.count == self._channels - 1 and not _has_clear_gap(view):
            return None
        is_sure = view.subspace.errors * self._channels <= _WORST_ERROR
        # Among hundreds of parts, some slight unevenness of the noise would fit a wave by chance.
        is_sure &= (
            view.subspace.powers > (_SLIGHT if view.share == 1 else _SLIGHT_IN_A_BIN) * view.noise
        )
        sure = int(np.sum(is_sure & (view.share * view.subspace.powers > 10 * self._clutter)))
        return (view if sure == view.count else replace(view, count=sure)) if sure else None

    def _look_through(self, parts: list[View]) -> None:
        solved, quietest = 0, math.inf
        for view in parts:
            # Among many sources, a part may hold more of them than it has components.
            is_pure = view.count == 1 and view.noise < _NOISIER * quietest
            is_mixed = not is_pure and len(self.found) >= self._channels
            if solved < _MOST_VIEWS and not is_mixed and not self._explains(view.subspace):
                solved, quietest = solved + 1, min(quietest, view.noise)
                self._take(view, explain(view.subspace, self.manifold))
                self._seen += [view.subspace] if view.count < self._channels - 1 else []

    def _explains(self, subspace: Subspace) -> bool:
        """Whether it lies in a span that is known, and known about as well as this would tell."""
        enough = max(4 * subspace.errors.max(), _SURE_ERROR)
        spans = [seen.vectors[:, seen.errors <= enough] for seen in self._seen]
        known = [each.response for each in self.found if each.error <= enough]
        if len(known) > self._channels - 2:
            known.sort(key=lambda response: -np.linalg.norm(response.conj() @ subspace.vectors))
            known = known[: len(subspace.powers)]
        spans += [np.transpose(known)] if known else []
        allowed = _EXPLAINED + noise_reach(self._channels) * subspace.errors
        return any((subspace.shares_outside(span) <= allowed).all() for span in spans)

    def _take(self, view: View, waves: Waves) -> None:
        if waves.do_fit:
            if not self.found:
                self.manifold = waves.manifold
            self.echoes = max(self.echoes, waves.echoes)
            self._add(view, waves)
        elif self._misfit is None:
            self._misfit = view, waves

    def _add(self, view: View, waves: Waves) -> None:
        responses = waves.manifold.responses(waves.angles).T
        columns = (waves.angles, waves.fits, view.share * waves.powers, waves.errors, responses)
        earlier = list(self.found)
        strongest = max([view.share * waves.powers.max(initial=0), *(f.power for f in earlier)])
        for new in map(Found._make, zip(*columns, strict=True)):
            # An array's own errors leave faint components, and some are not far from a wave.
            slack = _FAINT_MISFIT + noise_reach(self._channels) * new.error
            if new.power < _FAINT * strongest and 1 - new.fit > slack:
                continue
            same = next((k for k, old in enumerate(earlier) if _are_same(old, new)), None)
            if same is None:
                self.found.append(new)
            elif new.error < self.found[same].error:
                self.found[same] = new


def _best_first(view: View) -> tuple[float, int, float]:
    error = float(view.subspace.errors.max())
    return max(error, _SURE_ERROR), view.count, error


def _has_clear_gap(view: View) -> bool:
    return bool(view.values[-2] > _CLEAR_GAP * view.values[-1])


def _are_same(one: Found, other: Found) -> bool:
    distance = 1 - _likeness(one.response, other.response)
    is_near = abs((one.angle - other.angle + 180) % 360 - 180) < _SAME_DEGREES
    return is_near or distance < 1e-3 + 15 * (one.error + other.error)


def _likeness(one: Array, other: Array) -> float:
    return float(abs(np.vdot(one, other)) ** 2 / (np.vdot(one, one) * np.vdot(other, other)).real)


def _beam(found: list[Found], index: int, noise: float) -> Array:
    """Weights with a gain of 1 for one source, and the least power of the noise and the others."""
    response = found[index].response
    others = noise * np.eye(len(response), dtype=np.complex128)
    for other in (*found[:index], *found[index + 1 :]):
        others += 100 * other.power * np.outer(other.response, other.response.conj())
    weights = np.linalg.lstsq(others, response, rcond=1e-14)[0]
    return np.asarray(weights / np.vdot(response, weights))


def _activities(found: list[Found], timeline: Timeline, noise: float) -> Iterator[Activity]:
    for index, each in enumerate(found):
        beam = _beam(found, index, noise)
        powers = (timeline.sums @ beam @ beam.conj()).real / np.diff(timeline.edges)
        beam_noise = noise * np.vdot(beam, beam).real
        on = activity_of(powers, beam_noise, timeline.edges, timeline.independent, each.power)
        # No beam parts more sources than channels.
        yield on._replace(power=each.power) if len(found) > len(beam) else on


def _without_images(
    found: list[Found], capture: Capture, levels: Array
) -> tuple[list[Found], list[str]]:
    """Unequal I and Q leave a conjugate copy of each source at the mirrored angle."""
    live = capture.noise.live
    scales = np.outer(levels[live], levels[live])
    plain, complementary = (
        moment[np.ix_(live, live)] / scales
        for moment in (capture.moments.covariance, capture.moments.complementary)
    )
    beams = [_beam(found, index, 1.0).conj() for index in range(len(found))]
    powers = [(beam @ (plain - np.eye(len(live))) @ beam.conj()).real for beam in beams]
    kept, notes = [], []
    for image, beam, power in zip(found, beams, powers, strict=True):
        for source, other, other_power in zip(found, beams, powers, strict=True):
            is_mirrored = _likeness(source.response.conj(), image.response) > 0.95
            conjugate, direct = abs(beam @ complementary @ other), abs(beam @ plain @ other.conj())
            is_copy = conjugate**2 > max(power * other_power / 2, 4 * direct**2)
            if is_mirrored and is_copy and 0 < power < other_power / 4:
                notes.append(
                    f"I and Q are unequal: left out the image of {source.angle:z.1f}° at "
                    f"{image.angle:z.1f}°, {10 * math.log10(other_power / power):.0f} dB down."
                )
                break
        else:
            kept.append(image)
    return kept, notes
