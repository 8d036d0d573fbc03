"""Running one engine over a recording."""

import warnings
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from rotarray.block.contract import Block, Summary
from rotarray.blocks.table import block_for
from rotarray.design.schema import DesignFile
from rotarray.errors import InputError, RotarrayWarning
from rotarray.recordings import ReadOptions
from rotarray.support.chunks import paced_blocks
from rotarray.support.files import FileName, check_output
from rotarray.support.guard import guarded
from rotarray.support.inputs import Source, source_files
from rotarray.support.progress import Progress, silent
from rotarray_flow.engines import check_engine, open_engine
from rotarray_flow.support.trace_file import write_results, write_traces


def track(
    design: FileName | DesignFile,
    recording: Source,
    *,
    engine: str = "model",
    every: int | None = None,
    reading: ReadOptions | None = None,
    progress: Progress = silent,
) -> Any:
    """A design's results on a recording: for a tracker a `Trace`, with the state after every
    `every` results, or after the last."""
    block = block_for(design)
    results = list(_results(block, block.summary(), recording, engine, every, reading, progress))
    parts = [result.arrays() for result in results]
    joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return type(results[0])(**joined)


@guarded
def save_track(
    design: FileName | DesignFile,
    recording: Source,
    out: FileName,
    *,
    engine: str = "model",
    every: int | None = None,
    reading: ReadOptions | None = None,
    progress: Progress = silent,
) -> Any:
    """As `track`, but written to the NPZ file `out`, in memory that does not grow with it.

    A CSV file gets only each result's rank, flags and singular values. Returns the run's counts.
    """
    block = block_for(design)
    has_ranks = any(field.name == "rank" for field in block.outputs[0].fields)
    suffixes = (".npz", ".csv") if has_ranks else (".npz",)
    check_output(out, suffixes, *source_files(design), *source_files(recording))
    summary = block.summary()
    with closing(_results(block, summary, recording, engine, every, reading, progress)) as results:
        write = write_results if Path(out).suffix.lower() == ".csv" else write_traces
        write(Path(out), results)
    return summary


def _results(
    block: Block,
    summary: Summary,
    source: Source,
    name: str,
    every: int | None,
    reading: ReadOptions | None,
    progress: Progress,
) -> Generator[Any, None, None]:
    check_engine(name)
    if every is not None and every < 1:
        raise InputError(f"--every is {every}. Give 1 or more.")
    if every is not None and not any(stream.on_request for stream in block.outputs):
        message = f"--every is ignored: a {block.kind} design has no state to save."
        warnings.warn(message, RotarrayWarning, stacklevel=3)
    recording = block.read(source, reading)
    count = block.outputs[0].count(recording.samples)
    every = max(1, min(every or count, count + 1))
    progress(f"starting the {name} engine", 0, 0)
    with open_engine(name, block) as engine:
        for rows in paced_blocks(recording, block.inputs_at_once(every), progress, "tracking"):
            result = engine.push(rows, every)
            summary.add(rows, result)
            yield result
    summary.warn()
