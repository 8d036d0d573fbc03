"""The checks that `verify` makes of a tracker."""

import math
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import rotarray_firmware
import rotarray_hdl
from rotarray.blocks.tracker.model import Model
from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray.errors import CheckError, RotarrayWarning
from rotarray.support.percent import percent
from rotarray_flow.engines import MODELS, PROCESSORS, SIMULATORS, open_engine
from rotarray_flow.jobs.verify.benches import bench_check
from rotarray_flow.jobs.verify.checks import Check, Request
from rotarray_flow.support.inputs import open_source
from rotarray_flow.tracker.accuracy import hold_to_bounds, tally_ranks
from rotarray_flow.tracker.equality import compare_with_model
from rotarray_flow.tracker.runs import Run, corner_run, recording_run

POOR_AGREEMENT = 0.99

# Faster engines get more corner cases, at 8 channels, to reach rare table entries and carries.
_CORNER_SNAPSHOTS = {"c": 20_000, "c-portable": 20_000, "icarus": 100}
_USUAL_CORNER_SNAPSHOTS = 2000


def checks(design: Design, request: Request) -> Iterator[Check]:
    plan = Plan(design)
    recorded = []
    if request.recording is not None:
        recording = open_source(
            request.recording, request.reading, channels=design.channels, is_complex=design.complex
        )
        recorded.append(recording_run(plan, recording))
        yield _agreement(design, recorded[0], request)
    names = list(dict.fromkeys(("model", *request.engines)))
    for name in names:
        float_type = _float_type(design, name)
        scale = min(1.0, (8 / design.channels) ** 2)
        count = round(scale * _CORNER_SNAPSHOTS.get(name, _USUAL_CORNER_SNAPSHOTS))
        runs = [corner_run(plan, count, is_fixed_point=float_type is None), *recorded]
        if name in MODELS or float_type:
            check = _measured(
                f"{name} against floating point", _accuracy, design, name, runs, request
            )
        else:
            check = _measured(f"{name} against the model", _equality, design, name, runs, request)
        yield check
        if name in SIMULATORS and check.status == "passed":
            run_under = partial(rotarray_hdl.run_benches, design, folder=request.folder)
            yield bench_check(run_under, name, request.progress)
        if name == "c" and check.status == "passed" and request.folder:
            # The host compiles one version of the kernels; an edit may lie in another.
            targets = rotarray_firmware.targets_for_edits(design, request.folder)
            names += [key for key in PROCESSORS if PROCESSORS[key] in targets and key not in names]


def _float_type(design: Design, name: str) -> type[np.floating[Any]] | None:
    if name in PROCESSORS and design.firmware.arithmetic == "float32":
        return np.float32
    return np.float64 if name == "float" else None


Finding = tuple[str, dict[str, float]]


def _measured(title: str, measure: Callable[..., Finding], *arguments: Any) -> Check:
    try:
        return Check(title, "passed", *measure(*arguments))
    except CheckError as error:
        return Check(title, "failed", str(error))


def _equality(design: Design, name: str, runs: list[Run], request: Request) -> Finding:
    counts = []
    for run in runs:
        request.progress(f"{name}: building", 0, 0)
        with open_engine(name, design, request.folder) as engine:
            counts.append(compare_with_model(name, engine, run, request.progress))
    return f"every bit equal on {_extent(runs)}", {"snapshots": sum(counts)}


def _accuracy(design: Design, name: str, runs: list[Run], request: Request) -> Finding:
    worst = 0.0
    for run in runs:
        with open_engine(name, design, request.folder) as engine:
            share = hold_to_bounds(name, engine, _float_type(design, name), run, request.progress)
        worst = max(worst, share)
    figures = {"snapshots": sum(run.snapshots for run in runs), "share_of_bound": worst}
    return f"error at most {worst:.2g} of the predicted bound on {_extent(runs)}", figures


def _extent(runs: list[Run]) -> str:
    corners, *recorded = runs
    extents = [f"all {run.snapshots:,} recorded snapshots" for run in recorded]
    return " and ".join([*extents, f"{corners.snapshots:,} corner cases"])


def _agreement(design: Design, run: Run, request: Request) -> Check:
    tally = tally_ranks(Model(design), run, request.progress)
    share = tally.same_and_clear / tally.clear if tally.clear else math.nan
    overall = tally.same / tally.snapshots
    figures = {"agreement": share, "agreement_all": overall, "clear_snapshots": tally.clear}
    detail = f"{percent(overall)} of all {tally.snapshots:,}"
    if tally.clear:
        detail = f"agreement {percent(share)} of {tally.clear:,} clear snapshots, {detail}"
    else:
        detail = f"no snapshot is clear of the threshold; the rank is the SVD's at {detail}"
    name = "model against the SVD"
    if request.agreement is not None and not share >= request.agreement:
        return Check(name, "failed", f"{detail}; {percent(request.agreement)} was asked", figures)
    if request.agreement is None and share < POOR_AGREEMENT:
        warnings.warn(
            f"the rank is the SVD's at only {percent(share)} of the clear snapshots. "
            "`rotarray explore` finds the words that this recording needs.",
            RotarrayWarning,
            stacklevel=2,
        )
    return Check(name, "noted" if request.agreement is None else "passed", detail, figures)
