"""A whole study, from a design and a recording to the files in a folder."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from rotarray.design import Design, load_design
from rotarray.errors import InputError
from rotarray.recordings import ReadOptions
from rotarray.support.files import FileName
from rotarray.support.guard import guarded, note_input
from rotarray.support.inputs import Source, open_source, source_files
from rotarray.support.progress import Progress, silent
from rotarray_codegen.folder import check_folder, write_folder
from rotarray_flow.jobs.explore.costs import cost_order
from rotarray_flow.jobs.explore.report import FILES, study_files
from rotarray_flow.jobs.explore.runner import Runner, Search, together
from rotarray_flow.jobs.explore.search import search
from rotarray_flow.jobs.explore.space import Option, variants
from rotarray_flow.jobs.explore.study import Study
from rotarray_flow.jobs.explore.targets import Targets
from rotarray_flow.jobs.explore.tracker import stimuli
from rotarray_flow.jobs.explore.tracker.cases import Case
from rotarray_flow.jobs.explore.tracker.diagnosis import diagnose
from rotarray_flow.jobs.explore.tracker.inspection import inspect
from rotarray_flow.jobs.explore.tracker.measure import Trial
from rotarray_flow.jobs.explore.tracker.notes import notes_on
from rotarray_flow.jobs.explore.workers import open_workers
from rotarray_flow.jobs.word_lengths.loading import load_model

DEFAULT_SNR_DB = (10.0, 20.0, 30.0)


@guarded
def explore(
    design: FileName | Design,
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
) -> Study:
    """Find the cheapest widths, and options among `vary`, at which a tracker meets `targets`.

    It runs on snapshots × channels, or without them on seeded scenes at each of `snr_db`.
    `snapshots` is how many each run scores. The folder `out` gets the design, the report and the
    tables, and lets an interrupted study resume. Points run on `jobs` threads, by default one a
    core, or on the Dask cluster at `scheduler`. If no design meets the targets, the study's
    `design` is None and its `verdict` says why.
    """
    folder = None if out is None else Path(out)
    if not isinstance(design, Design):
        design = load_design(design)
    targets = targets or Targets()
    if targets.direction_error is not None and not design.complex:
        raise InputError("directions need complex snapshots. Leave out --direction-error.")
    if folder:
        note_input(*source_files(recording))
        check_folder(folder, FILES)
    designs = variants(design, vary)
    if recording is None:
        runs = stimuli.scene_stimuli(snr_db or DEFAULT_SNR_DB, designs, targets, snapshots, seed)
    elif snr_db:
        raise InputError("--snr makes scenes in place of a recording. Give one or the other.")
    else:
        opened = open_source(
            recording, reading, channels=design.channels, is_complex=design.complex
        )
        runs = [stimuli.recorded_stimulus(opened, designs, targets, snapshots, progress)]

    with open_workers(jobs, scheduler) as workers:
        load_model(design, progress)
        study = _study(Runner(runs, workers, folder, progress), designs, targets, progress)
    if folder:
        progress("Writing the report", 0, 0)
        write_folder(folder, study_files(study))
    return study


def _study(runner: Runner, designs: list[Design], targets: Targets, progress: Progress) -> Study:
    searches: list[Search[Any]] = []
    for design in designs:
        cases = runner.cases(design)
        _check_judged(cases, targets)
        hardest = max(cases, key=lambda case: case.dynamic_range_db)
        searches.append(search(design, targets, hardest))
    as_given = _measured(Trial(designs[0], targets, stops_early=False))
    given, *findings = runner.run(together([as_given, *searches]))
    met = [(cost_order(each.chosen.design), each) for each in findings if each.chosen]
    finding = min(met, key=lambda pair: pair[0])[1] if met else findings[0]
    shown = (finding.chosen or finding.widest).design
    cases = runner.cases(shown)
    points = tuple(runner.points.values())
    diagnosis = None if met else runner.run(diagnose(finding, targets, cases))
    edges = {word: sweep.edge for word, sweep in finding.sweeps.items()}
    inspection = inspect(shown, cases, edges, progress)
    return Study(
        targets=targets,
        given=given,
        findings=tuple(findings),
        finding=finding,
        diagnosis=diagnosis,
        points=points,
        cases=tuple(cases),
        inspection=inspection,
        notes=notes_on(shown, cases, targets, inspection),
        reused=runner.reused,
    )


def _measured(trial: Trial) -> Search[Any]:
    (point,) = yield [trial]
    return point


def _check_judged(cases: Sequence[Case], targets: Targets) -> None:
    if targets.judge_the_basis and not any(len(case.judged_at) for case in cases):
        raise InputError(
            "the SVD's rank is nearly always 0 or full, so there is no subspace to judge. "
            "Move the threshold between signal and noise; `rotarray init` finds such a one."
        )
