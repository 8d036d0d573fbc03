"""Run a tracker over a recording, and turn its saved states into directions."""

import math
import warnings
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from rotarray.blocks.tracker.engine import TrackerEngine
from rotarray.blocks.tracker.trace import Trace
from rotarray.design import Design, load_design
from rotarray.doa import Geometry, signal_basis
from rotarray.doa.wideband import SPEED_OF_SOUND, Method
from rotarray.errors import InputError, RotarrayWarning
from rotarray.recordings import Recording, as_recording
from rotarray.support.arguments import Array, as_count, check_choice
from rotarray.support.files import FileName
from rotarray.support.guard import guarded
from rotarray.support.progress import Progress, silent
from rotarray_flow.apps.doa.arrays import Antennas, Microphones
from rotarray_flow.apps.doa.result import Directions
from rotarray_flow.engines import check_engine, open_engine

MOMENTS = 200
"""About how many moments are reported unless `every` says otherwise."""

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
    progress: Progress = silent,
) -> Directions:
    """Track samples × channels, and find directions after each `every` snapshots and at the end.

    `geometry` is in wavelengths. With `band`, in Hz, the recording is sound, `geometry` is in
    metres and a snapshot is an STFT frame. With no `design` one is proposed, `window` snapshots
    long if that is given. The tracked rank counts the sources unless `sources` does. The default
    `method` is ESPRIT for antennas on a uniform line, and MUSIC for all else.
    """
    check_engine(engine)
    recording = as_recording(recording)
    if geometry.channels != recording.channels:
        raise InputError(
            f"the array has {geometry.channels} elements, but {recording.name} has "
            f"{recording.channels} channels. Give one position for each channel."
        )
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
    array = (
        Antennas(recording, geometry, method)
        if band is None
        else Microphones(recording, geometry, method, band, design.bands if design else None, speed)
    )
    design = design or array.propose(window, progress)

    step = min(every or math.ceil(array.frame_count / MOMENTS), array.frame_count)
    moments = np.append(np.arange(step - 1, array.frame_count - 1, step), array.frame_count - 1)
    ranks, found = [], []
    with open_engine(engine, design) as tracker:
        for states in _saved_states(tracker, array, moments, progress):
            bases = signal_basis(design, states.basis, states.factor, states.rank, sources)
            ranks.append(states.rank.reshape(-1, array.bands))
            stacks = bases.reshape(-1, array.bands, *bases.shape[1:])
            found.append(array.directions(stacks, ranks[-1], sources))
    rank, history = np.concatenate(ranks).max(axis=1), _one_table(found)
    is_empty = np.isnan(history[-1]).all()
    if sources and not rank[-1] and not is_empty:
        warnings.warn(
            "nothing is above the threshold at the end, so the directions may be those of noise.",
            RotarrayWarning,
            stacklevel=2,
        )
    reason = _why_empty(int(rank[-1]), design, sources) if is_empty else None
    at = array.newest_sample(moments)
    return Directions(at, rank, history, reason, method, design, geometry, recording.sample_rate)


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
    tracker: TrackerEngine, array: Antennas | Microphones, moments: Array, progress: Progress
) -> Iterator[Trace]:
    """Every band's state after the frames in `moments`, in batches."""
    channels, batch = tracker.design.channels, []
    done = clipped = 0
    for frames in array.frames():
        first, last = np.searchsorted(moments, [done, done + len(frames)])
        saved = moments[first:last] - done
        # Each frame to be saved is pushed alone.
        edges = np.unique([0, *saved, *(saved + 1), len(frames)])
        for start, is_saved, stop in zip(edges, np.isin(edges, saved), edges[1:], strict=False):
            trace = tracker.push(frames[start:stop].reshape(-1, channels), 1 if is_saved else None)
            clipped += int(trace.overflow.sum())
            if is_saved:
                batch.append(trace)
            if len(batch) * array.bands * channels**2 >= _BATCH_ENTRIES:
                yield Trace.join(batch)
                batch = []
            progress("Tracking", done + int(stop), array.frame_count)
        done += len(frames)
    if batch:
        yield Trace.join(batch)
    if clipped:
        warnings.warn(
            f"{clipped:,} of {tracker.snapshots:,} snapshots overflowed, which bends the "
            "directions. Raise full_scale in the design.",
            RotarrayWarning,
            stacklevel=3,
        )


def _one_table(parts: list[Array]) -> Array:
    """Stack rows of angles, with no more columns than the fullest row needs."""
    width = max(int(np.isfinite(part).sum(axis=1).max()) for part in parts)
    padded = (np.pad(part, ((0, 0), (0, width)), constant_values=np.nan) for part in parts)
    return np.concatenate([part[:, :width] for part in padded])


def _why_empty(rank: int, design: Design, sources: int | None) -> str:
    if rank == 0:
        return (
            f"the rank is 0: nothing is above the threshold {design.threshold:g} at the end. "
            "Lower the threshold, or end earlier with --stop."
        )
    if rank == design.channels and sources is None:
        return (
            f"the rank is full ({rank}), which leaves no noise subspace. "
            f"Raise the threshold {design.threshold:g}, or give --sources."
        )
    return "no plane wave fits the signal subspace. Check the spacing and the channels' order."
