"""Running one engine over a recording."""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rotarray.blocks.tracker.level_warnings import LevelMeter
from rotarray.blocks.tracker.trace import Trace
from rotarray.design import Design
from rotarray.errors import InputError
from rotarray.recordings import ReadOptions
from rotarray.support.files import FileName, check_output
from rotarray.support.guard import guarded
from rotarray.support.progress import Progress, silent
from rotarray_flow.engines import check_engine, open_engine
from rotarray_flow.kinds import load_any_design
from rotarray_flow.support.chunks import paced_blocks
from rotarray_flow.support.inputs import Source, open_source, source_files
from rotarray_flow.support.trace_file import write_traces


@dataclass
class TrackSummary:
    """What `save_track` saw."""

    snapshots: int
    saved_states: int
    overflows: int
    rank_counts: list[int]
    """How many snapshots had rank 0, 1, ..."""


def track(
    design: FileName | Design,
    recording: Source,
    *,
    engine: str = "model",
    every: int | None = None,
    reading: ReadOptions | None = None,
    progress: Progress = silent,
) -> Trace:
    """The trace of a recording, with the state after every `every` snapshots, or after the last."""
    return Trace.join(list(_traces(_tracker(design), recording, engine, every, reading, progress)))


@guarded
def save_track(
    design: FileName | Design,
    recording: Source,
    out: FileName,
    *,
    engine: str = "model",
    every: int | None = None,
    reading: ReadOptions | None = None,
    progress: Progress = silent,
) -> TrackSummary:
    """As `track`, but written to the NPZ file `out`, in memory that does not grow with it."""
    tracker = _tracker(design)
    check_output(out, (".npz",), *source_files(design), *source_files(recording))
    summary = TrackSummary(0, 0, 0, [0] * (tracker.channels + 1))

    def counted(traces: Iterator[Trace]) -> Iterator[Trace]:
        for trace in traces:
            summary.snapshots += len(trace.rank)
            summary.saved_states += len(trace.at)
            summary.overflows += int(trace.overflow.sum())
            counts = np.bincount(trace.rank, minlength=len(summary.rank_counts))
            summary.rank_counts = (counts + summary.rank_counts).tolist()
            yield trace

    with closing(_traces(tracker, recording, engine, every, reading, progress)) as traces:
        write_traces(Path(out), counted(traces))
    return summary


def _tracker(design: FileName | Design) -> Design:
    loaded = load_any_design(design)
    if not isinstance(loaded, Design):
        raise InputError(
            f'algorithm = "{loaded.algorithm}" is not a tracker. Give a "surv" or "ulv" design.'
        )
    return loaded


def _traces(
    design: Design,
    source: Source,
    name: str,
    every: int | None,
    reading: ReadOptions | None,
    progress: Progress,
) -> Generator[Trace, None, None]:
    check_engine(name)
    if every is not None and every < 1:
        raise InputError(f"--every is {every}. Give 1 or more.")
    recording = open_source(source, reading, channels=design.channels, is_complex=design.complex)
    every = min(every or recording.samples, recording.samples + 1)
    progress(f"starting the {name} engine", 0, 0)
    with open_engine(name, design) as engine:
        meter = LevelMeter(engine.plan)
        for block in paced_blocks(recording, every, progress, "tracking"):
            trace = engine.push(block, every)
            meter.add(block, trace)
            yield trace
    meter.warn()
