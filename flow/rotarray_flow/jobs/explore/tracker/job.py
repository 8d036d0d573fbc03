"""A study of a tracker that gives a rank for each snapshot, with its three words apart."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rotarray.blocks.tracker.scores import RESIDUAL_DB
from rotarray.design import Design
from rotarray.errors import InputError
from rotarray.recordings import Recording
from rotarray.support.progress import Progress
from rotarray_flow.jobs.explore.costs import cost_order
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
from rotarray_flow.jobs.explore.workers import Workers
from rotarray_flow.jobs.word_lengths.loading import load_model

DEFAULT_SNR_DB = (10.0, 20.0, 30.0)


def tracker_study(
    design: Design,
    recording: Recording | None,
    targets: Targets,
    *,
    vary: Collection[Option],
    snr_db: Sequence[float],
    seed: int,
    snapshots: int | None,
    folder: Path | None,
    workers: Workers,
    progress: Progress,
) -> Study:
    if targets.direction_error is not None and not design.complex:
        raise InputError("directions need complex snapshots. Leave out --direction-error.")
    if design.output != "rank":
        targets = replace(targets, output_error=targets.output_error or RESIDUAL_DB)
    elif targets.output_error is not None:
        raise InputError(
            'the design gives only a rank. Leave out --output-error, or set output = "residual".'
        )
    designs = variants(design, vary)
    if recording is None:
        runs = stimuli.scene_stimuli(snr_db or DEFAULT_SNR_DB, designs, targets, snapshots, seed)
    elif snr_db:
        raise InputError("--snr makes scenes in place of a recording. Give one or the other.")
    else:
        runs = [stimuli.recorded_stimulus(recording, designs, targets, snapshots, progress)]
    load_model(design, progress)
    return _study(Runner(runs, workers, folder, progress), designs, targets, progress)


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
