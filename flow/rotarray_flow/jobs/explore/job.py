"""A whole study, from a design of any kind and a recording to the files in a folder."""

import warnings
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from rotarray.block.contract import Block
from rotarray.blocks.table import block_for, load_design
from rotarray.design import Design
from rotarray.design.schema import DesignFile
from rotarray.errors import RotarrayWarning
from rotarray.recordings import ReadOptions
from rotarray.support.files import FileName
from rotarray.support.guard import guarded, note_input
from rotarray.support.inputs import Source, source_files
from rotarray.support.progress import Progress, silent
from rotarray_codegen.folder import check_folder, write_folder
from rotarray_flow.jobs.explore.files import FILES, study_files
from rotarray_flow.jobs.explore.scored.study import ScoredStudy, scored_study
from rotarray_flow.jobs.explore.space import Option
from rotarray_flow.jobs.explore.study import Study
from rotarray_flow.jobs.explore.targets import Targets
from rotarray_flow.jobs.explore.toeplitz import job as toeplitz
from rotarray_flow.jobs.explore.tracker.job import tracker_study
from rotarray_flow.jobs.explore.workers import open_workers


@guarded
def explore(
    design: FileName | DesignFile,
    recording: Source | None = None,
    *,
    targets: Targets | None = None,
    vary: Collection[Option] = (),
    snr_db: Sequence[float] = (),
    seed: int = 0,
    snapshots: int | None = None,
    out: FileName | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    reading: ReadOptions | None = None,
    progress: Progress = silent,
) -> Any:
    """Find the cheapest widths at which a design of any kind meets `targets`.

    It runs on `recording`, or without one on seeded scenes. `snapshots` is how many each run
    scores. The folder `out` gets the design, the report and the tables. Points run on `jobs`
    threads, by default one a core, or on the Dask cluster at `scheduler`.

    A SURV or ULV tracker with a rank for each snapshot gives a `Study`. That one also searches the
    options among `vary`, has scenes at each of `snr_db`, and resumes from `out`. Every kind's
    result has `design`, `verdict`, `notes` and `summary()`. If no design meets the targets,
    `design` is None and `verdict` says why.
    """
    loaded, folder = load_design(design), None if out is None else Path(out)
    if loaded.algorithm == "toeplitz":
        if targets or vary or snr_db or seed or snapshots or jobs or scheduler:
            _warn("targets and search options apply to trackers only")
        return toeplitz.explore(loaded, recording, out=out, reading=reading, progress=progress)
    if folder:
        note_input(*source_files(recording))
        check_folder(folder, FILES)
    block, targets = block_for(loaded), targets or Targets()
    rows = None if recording is None else block.read(recording, reading)
    study: Study | ScoredStudy
    with open_workers(jobs, scheduler) as workers:
        if _is_plain_tracker(block):
            study = tracker_study(
                loaded,
                rows,
                targets,
                vary=vary,
                snr_db=snr_db,
                seed=seed,
                snapshots=snapshots,
                folder=folder,
                workers=workers,
                progress=progress,
            )
        else:
            if vary or snr_db or seed:
                _warn("--vary, --snr and --seed apply to plain SURV and ULV trackers only")
            study = scored_study(block, rows, targets, snapshots, workers, progress)
    if folder:
        progress("Writing the report", 0, 0)
        write_folder(folder, study_files(study))
    return study


def _is_plain_tracker(block: Block) -> bool:
    """Whether its words and its outputs are those whose errors `predict_widths` knows."""
    design, fields = block.design, {field.name for each in block.outputs for field in each.fields}
    return (
        isinstance(design, Design)
        and design.window.kind in ("sliding", "exponential")
        and fields <= {"rank", "overflow", "basis", "factor", "output"}
    )


def _warn(text: str) -> None:
    warnings.warn(text, RotarrayWarning, stacklevel=4)
