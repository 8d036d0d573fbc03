"""Find a whole recording's sources, and run a tracker over it for the directions over time."""

import math
import os
import warnings
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from rotarray.blocks.tracker.engine import TrackerEngine
from rotarray.blocks.tracker.level_warnings import stuck_rank_text
from rotarray.blocks.tracker.trace import Trace
from rotarray.design import Design, load_design
from rotarray.doa import Geometry, signal_basis
from rotarray.doa.gains import as_gains, read_gains
from rotarray.doa.subspace import adjoint
from rotarray.doa.wideband import SPEED_OF_SOUND, Method
from rotarray.errors import InputError, RotarrayWarning
from rotarray.recordings import Recording, as_recording
from rotarray.support.arguments import Array, as_count, check_choice
from rotarray.support.files import FileName
from rotarray.support.guard import guarded
from rotarray.support.progress import Progress, silent
from rotarray_flow.apps.doa import rows
from rotarray_flow.apps.doa.arrays import Antennas, Microphones, check_elements
from rotarray_flow.apps.doa.request import Request
from rotarray_flow.apps.doa.result import Directions
from rotarray_flow.apps.doa.survey import Survey
from rotarray_flow.capture.events import CELL
from rotarray_flow.engines import check_engine, open_engine

_BATCH_ENTRIES = 1 << 18


@guarded
def find_directions(
    recording: Recording | ArrayLike,
    geometry: Geometry,
    *,
    band: tuple[float, float] | None = None,
    speed: float = SPEED_OF_SOUND,
    design: Design | FileName | None = None,
    window: int | None = None,
    engine: str = "model",
    sources: int | None = None,
    method: Method | None = None,
    every: int | None = None,
    gains: ArrayLike | FileName | None = None,
    keep_offsets: bool = False,
    progress: Progress = silent,
) -> Directions:
    """Find the sources in samples × channels, and track their directions over time.

    `geometry` is in wavelengths. With `band`, in Hz, the recording is sound, `geometry` is in
    metres and a snapshot is an STFT frame. With no `design` one is proposed, `window` snapshots
    long if that is given. The tracked rank counts the sources unless `sources` does. The default
    `method` is ESPRIT for antennas on a uniform line, and MUSIC for all else. There is a row after
    each `every` snapshots, and one at the end. `gains` are those of `calibrate`, or their file.
    With `keep_offsets`, the channels' means count as a signal.
    """
    check_engine(engine)
    recording = as_recording(recording)
    check_elements(geometry, recording)
    for name, value, lowest, highest in (
        ("sources", sources, 1, recording.channels - 1),
        ("every", every, 1, math.inf),
        ("window", window, 2, math.inf),
    ):
        if value is not None:
            as_count(value, name, lowest, highest)
    method = method or ("esprit" if band is None and geometry.spacing else "music")
    check_choice(method, "method", ("esprit", "music"))
    if method == "esprit":
        geometry.line_spacing()
    if design is not None:
        design = design if isinstance(design, Design) else load_design(design)
        _check_design(design, recording, window, is_sound=band is not None)
        if gains is None and design.array is not None and design.array.gains is not None:
            gains = design.array.gain_values(design.channels)
        # The search runs here, on the whole array's basis.
        design = design.changed({"directions": None})
    if isinstance(gains, str | os.PathLike):
        gains = read_gains(gains, recording.channels)
    checked = None if gains is None else as_gains(gains, recording.channels)
    request = Request(geometry, checked, speed, design, sources, method, keep_offsets)
    array = (
        Antennas(recording, request, progress)
        if band is None
        else Microphones(recording, request, band, progress)
    )
    survey = array.survey
    design = design or array.propose(window, progress)
    hop = (design.window.hop or design.window.length) if design.window.kind == "hopping" else 1
    if hop > array.frame_count:
        raise InputError(
            f"{recording.name} ends before the design's first hop of {hop}. "
            "Give a longer recording, or a shorter window.hop."
        )
    moments = rows.regular_moments(array.frame_count, every, hop)
    if every is None and design.threshold:
        progress("Placing the rows", 0, 0)
        length = array.recent_frames(design)
        bursts = rows.burst_moments(array.frames(), length, _threshold_power(design), moments)
        moments = np.union1d(moments, np.minimum((bursts // hop + 1) * hop - 1, moments[-1]))
    at = array.newest_sample(moments)
    with open_engine(engine, design) as tracker:
        rank, history, has_faded = _tracked(tracker, array, moments, request, progress)

    last = history[-1, ~np.isnan(history[-1])]
    for doubt in (*survey.warnings, *_rank_doubts(rank, len(last), design, request, survey)):
        warnings.warn(doubt, RotarrayWarning, stacklevel=3)
    last_rank = int(rank[-1])
    reason = None if len(last) else _why_empty(last_rank, design, sources, survey)
    if request.design is None:
        has_faded |= rows.are_over(history, at, survey.sources, array.hop * CELL)
        has_faded |= not (survey.sources or survey.warnings or sources)
        rank, history = _without(rank, history, has_faded)
    return Directions(
        at,
        rank,
        history,
        reason,
        method,
        design,
        geometry,
        recording.sample_rate,
        last,
        last_rank,
        survey.sources,
        survey.notes,
    )


def _threshold_power(design: Design) -> float:
    """For one frame."""
    return design.threshold**2 / design.window.length


def _tracked(
    tracker: TrackerEngine,
    array: Antennas | Microphones,
    moments: Array,
    request: Request,
    progress: Progress,
) -> tuple[Array, Array, Array]:
    """At each moment: the rank, the angles, and for each angle whether it is only a memory."""
    design, live, sources = tracker.design, array.survey.live, request.sources
    # A sliding window drops a source by itself, and an echo's power says nothing of a rank.
    lingers = design.window.kind == "exponential" and not array.survey.echoes
    recent = array.recent_frames(design) if lingers and not request.design and not sources else 0
    ranks, found, faded = [], [], []
    for states, covariances in _saved_states(tracker, array, moments, recent, progress):
        bases = signal_basis(design, states.basis, states.factor, states.rank, sources)
        ranks.append(states.rank.reshape(-1, array.bands))
        stacks = bases.reshape(-1, array.bands, *bases.shape[1:])
        found.append(array.directions(stacks, ranks[-1], sources))
        faded.append(np.zeros(found[-1].shape))
        for angles, covariance, flags in zip(found[-1], covariances, faded[-1], strict=False):
            if (is_angle := ~np.isnan(angles)).any():
                responses = array.responses(angles[is_angle])
                among_live = covariance[:, live][..., live]
                flags[is_angle] = rows.have_faded(responses, among_live, _threshold_power(design))
    history = _one_table(found)
    has_faded = _one_table(faded)[:, : history.shape[1]] == 1
    return np.concatenate(ranks).max(axis=1), history, has_faded


def _without(rank: Array, history: Array, is_dropped: Array) -> tuple[Array, Array]:
    dropped = np.count_nonzero(is_dropped & ~np.isnan(history), axis=1)
    history = _one_table([np.sort(np.where(is_dropped, np.nan, history), axis=1)])
    left = np.count_nonzero(~np.isnan(history), axis=1)
    return np.where(dropped > 0, np.minimum(rank, left), rank), history


def _check_design(
    design: Design, recording: Recording, window: int | None, *, is_sound: bool
) -> None:
    if window is not None:
        raise InputError("the design has its own window. Leave out --window, or the design.")
    if design.channels != recording.channels:
        raise InputError(
            f"the design has {design.channels} channels, but {recording.name} has "
            f"{recording.channels}. Change the design, or leave it out to have one proposed."
        )
    if design.stft is not None:
        raise InputError(
            "a design with [stft] finds its own talkers. Run it with `rotarray track`, "
            "or leave it out."
        )
    if not design.complex:
        raise InputError(
            "directions come from complex snapshots. Set complex = true in the design."
        )
    if design.bands > 1 and not is_sound:
        raise InputError(
            f"the design has {design.bands} bands, and a spacing in wavelengths holds for one. "
            "Set bands = 1, or for sound give --pitch and --band."
        )


def _saved_states(
    tracker: TrackerEngine,
    array: Antennas | Microphones,
    moments: Array,
    recent: int,
    progress: Progress,
) -> Iterator[tuple[Trace, list[Array]]]:
    """Every band's state after the frames in `moments`, in batches.

    With each moment come the bands' covariances over the `recent` frames, if that is not 0.
    """
    channels, batch, covariances = tracker.design.channels, [], []
    before = np.zeros((recent, array.bands, channels), np.complex128)
    done = clipped = 0
    for frames in array.frames():
        first, last = np.searchsorted(moments, [done, done + len(frames)])
        saved = moments[first:last] - done
        held = np.concatenate([before, frames])
        # Each frame to be saved is pushed alone.
        edges = np.unique([0, *saved, *(saved + 1), len(frames)])
        for start, is_saved, stop in zip(edges, np.isin(edges, saved), edges[1:], strict=False):
            trace = tracker.push(frames[start:stop].reshape(-1, channels), 1 if is_saved else None)
            clipped += int(trace.overflow.sum())
            if is_saved:
                batch.append(trace)
            if is_saved and recent:
                latest = held[stop : stop + recent].transpose(1, 2, 0)
                covariances.append(latest @ adjoint(latest) / recent)
            if len(batch) * array.bands * channels**2 >= _BATCH_ENTRIES:
                yield Trace.join(batch), covariances
                batch, covariances = [], []
            progress("Tracking", done + int(stop), array.frame_count)
        done, before = done + len(frames), held[len(frames) :]
    if batch:
        yield Trace.join(batch), covariances
    if clipped:
        warnings.warn(
            f"{clipped:,} of {tracker.snapshots:,} snapshots overflowed, which bends the "
            "directions. Raise full_scale in the design.",
            RotarrayWarning,
            stacklevel=5,
        )


def _one_table(parts: list[Array]) -> Array:
    """Stack rows of angles, with no more columns than the fullest row needs."""
    width = max(int(np.isfinite(part).sum(axis=1).max()) for part in parts)
    padded = (np.pad(part, ((0, 0), (0, width)), constant_values=np.nan) for part in parts)
    return np.concatenate([part[:, :width] for part in padded])


def _rank_doubts(
    rank: Array, angles: int, design: Design, request: Request, survey: Survey
) -> Iterator[str]:
    if request.sources and not rank[-1] and angles:
        yield "nothing is above the threshold at the end, so the directions may be those of noise."
    elif request.design and (text := stuck_rank_text(design, rank[len(rank) // 10 :])):
        yield text
    elif survey.sources and not rank.any():
        yield (
            "the tracker's rank is 0 in every row, so only the whole recording shows the sources. "
            "Give a longer --window."
        )


def _why_empty(rank: int, design: Design, sources: int | None, survey: Survey) -> str:
    if rank == 0 and not survey.sources:
        return (
            "the rank is 0: no direction stands above the others. Either there is only noise, or "
            "the sources may fill every channel, which looks the same. To tell, record the noise "
            "alone and run `rotarray init --noise`."
        )
    if rank == 0 and design.sources is not None:
        return "the rank is 0: the design's key sources counts none at the end."
    if rank == 0:
        return f"the rank is 0: nothing is above the threshold {design.threshold:g} at the end."
    if rank == design.channels and sources is None and design.sources is None:
        return (
            f"the rank is full ({rank}), which leaves no noise subspace: the sources may fill "
            "every channel. If not, raise the threshold, or give --sources."
        )
    return "no plane wave fits the signal subspace. Check the spacing and the channels' order."
