"""One point of a study: the bit-true model on every case, stopped as soon as it has failed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.model import FloatModel, Model
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.scores import ERROR_QUANTILE, residual_energy, residual_error_db
from rotarray.blocks.tracker.svd_reference import subspace_errors
from rotarray.blocks.tracker.trace import Trace
from rotarray.design import Design
from rotarray.doa import esprit
from rotarray_flow.jobs.explore.targets import Quality, Targets
from rotarray_flow.jobs.explore.tracker.cases import Case
from rotarray_flow.jobs.explore.tracker.stimuli import Stimulus

LOST_DIRECTION = 180.0
"""The error, in degrees, of a source that only one of the two subspaces shows."""


@dataclass(frozen=True)
class Trial:
    design: Design
    targets: Targets
    stops_early: bool = True
    is_float: bool = False


def measure(trial: Trial, cases: Sequence[Case]) -> list[Quality]:
    """The quality on each case, up to the one where the trial stopped."""
    qualities = []
    for case in cases:
        qualities.append(_measure_case(trial, case))
        if trial.stops_early and not trial.targets.met_by(qualities[-1]):
            break
    return qualities


def traces(
    design: Design, stimulus: Stimulus, every: int, *, is_float: bool = False
) -> Iterator[tuple[int, Trace, float]]:
    """Each block's trace and residual energy. The overflow flags leave out input clipping."""
    design = design.changed({"threshold": stimulus.threshold})
    engine = (FloatModel if is_float else Model)(design)
    plan, front = Plan(design), engine.block.front(np.float64)
    word = engine.block.input.format
    limits = (-design.full_scale, word.max_code * word.lsb * design.full_scale)
    for start, block in stimulus.blocks():
        held = block if is_float else np.clip(block.view(np.float64), *limits).view(block.dtype)
        trace = engine.push(held, every)
        yield (
            start,
            trace,
            0.0 if trace.output is None else residual_energy(plan, front(held), trace),
        )


def _measure_case(trial: Trial, case: Case) -> Quality:
    stimulus, targets = case.stimulus, trial.targets
    allowed_misses = (1 - targets.agreement) * np.count_nonzero(case.is_clear)
    allowed_outliers = (1 - ERROR_QUANTILE) * len(case.judged_at)
    misses = clear_misses = overflows = end = 0
    subspace: list[float] = []
    direction: list[float] = []
    plan, energies = Plan(trial.design), list[float]()
    for start, trace, energy in traces(
        trial.design, stimulus, stimulus.every, is_float=trial.is_float
    ):
        overflows += int(trace.overflow.sum())
        if start < 0:
            continue
        end = start + len(trace.rank)
        energies.append(energy)
        is_wrong = trace.rank != case.rank[start:end]
        misses += int(is_wrong.sum())
        clear_misses += int((is_wrong & case.is_clear[start:end]).sum())
        _, saved, judged = np.intersect1d(
            trace.at - stimulus.settling, case.judged_at, return_indices=True
        )
        if len(judged):
            # Narrow words leave the basis short of orthonormal; the errors are its span's.
            spans = np.linalg.qr(trace.basis[saved]).Q
            states = (spans, case.vectors[judged], case.rank[case.judged_at[judged]])
            subspace += subspace_errors(*states).tolist()
            if targets.direction_error is not None:
                direction += _direction_errors(trial, *states).tolist()
        outliers = max(
            sum(error > limit for error in errors) if limit else 0
            for errors, limit in (
                (subspace, targets.subspace_error),
                (direction, targets.direction_error),
            )
        )
        has_failed = (
            overflows or clear_misses > allowed_misses + 1 or outliers > allowed_outliers + 1
        )
        if targets.output_error is not None and sum(energies) > case.residuals[-1]:
            at_least = residual_error_db(plan, sum(energies), case.residuals[-1], stimulus.scored)
            has_failed = has_failed or at_least > targets.output_error
        if trial.stops_early and has_failed:
            break
    output_error = None
    if len(case.residuals):
        exact = case.residuals[len(energies) - 1]
        output_error = round(residual_error_db(plan, sum(energies), exact, end), 4)
    clear = max(1, int(case.is_clear[:end].sum()))
    return Quality(
        agreement=(clear - clear_misses) / clear,
        agreement_all=(end - misses) / end,
        subspace_error=_quantile(subspace),
        direction_error=_quantile(direction),
        overflows=overflows,
        snapshots=end,
        is_complete=end == stimulus.scored,
        output_error=output_error,
    )


def _direction_errors(
    trial: Trial, basis: NDArray[Any], vectors: NDArray[Any], rank: NDArray[Any]
) -> NDArray[Any]:
    """The worst source's error at each state."""
    plan = Plan(trial.design)
    colour = plan.noise_shape if plan.whitens else np.eye(plan.channels)
    found, true = (esprit(colour @ span, rank, trial.targets.spacing) for span in (basis, vectors))
    errors = np.where(np.isnan(found) != np.isnan(true), LOST_DIRECTION, np.abs(found - true))
    return np.asarray(np.nan_to_num(errors).max(axis=1))


def _quantile(errors: list[float]) -> float | None:
    if not errors:
        return None
    # LAPACK's last digits differ between the machines of a cluster.
    return float(f"{np.quantile(errors, ERROR_QUANTILE, method='inverted_cdf'):.6g}")
