"""Holding each saved state to the Gram matrix of its window, which is formed from the snapshots.

SURV's Q·R·J·Rᴴ·Qᴴ must be XXᴴ − γ²N, and an SVD's Q·R·Rᴴ·Qᴴ must be XXᴴ plus the loading.
"""

import math
from typing import Any

import numpy as np

from rotarray.block.streams import Array
from rotarray.block.trials import Finding, Run, Trial
from rotarray.blocks.cholesky.plan import LOADING, MARGIN_SHIFT
from rotarray.blocks.hopping.plan import HoppingPlan
from rotarray.blocks.hopping.windows import HoppingGrams
from rotarray.blocks.smoothing.model import smooth_floats
from rotarray.blocks.tracker.gram_check import Rounding, implied_grams
from rotarray.errors import CheckError
from rotarray.fixed.formats import join_parts, split_parts

_EMPTIEST = 4 * (1 + 2.0**-MARGIN_SHIFT)
"""The shift leaves the trace and the squared threshold at no less than 1 over this."""


def hold_to_bounds(plan: HoppingPlan, trial: Trial) -> Finding:
    worst = max(_share_of_bound(plan, trial, run) for run in trial.runs)
    figures = {"snapshots": sum(run.inputs for run in trial.runs), "share_of_bound": worst}
    detail = f"error at most {worst:.2g} of the predicted bound on {trial.extent('snapshots')}"
    return detail, figures


def _share_of_bound(plan: HoppingPlan, trial: Trial, run: Run) -> float:
    design, array, worst = plan.design, plan.array, 0.0
    windows, slack = HoppingGrams(design), 0.0
    solved = design.model_copy(update={"channels": array.channels, "full_scale": plan.scale})
    noise = array.restart_table @ array.restart_table.conj().T
    with trial.open() as engine:
        runner, float_type = engine.runner, engine.runner.float_type
        front = engine.block.front(float_type)
        for pushed, segment in run.blocks(engine.block, trial.name, trial.progress):
            runner.settings.update(segment.settings)
            level = float(runner.control("threshold")) if plan.has_threshold else 0.0
            parts: Array = split_parts(front(pushed), plan.parts) / design.full_scale
            if runner.is_fixed_point:
                level *= plan.cholesky.threshold.lsb
                parts = plan.input.quantise(parts)[0] * plan.input.lsb
            first, trace = windows.results, engine.push(pushed, segment.every)
            saved = trace.at - first
            grams = windows.push(join_parts(parts))[saved]
            if plan.smoothing:
                grams = smooth_floats(plan.smoothing, grams)
                # Its truncation and its loading each move an eigenvalue by less than the loading.
                slack = 2 * plan.smoothing.loading * plan.smoothing.word.lsb

            expected = array.whitener @ grams @ array.whitener.conj().T
            if plan.cholesky.raises_threshold:
                expected -= level**2 * noise
            excess = implied_grams(solved, trace, trace.rank[saved]) - expected
            measured = np.linalg.norm(np.nan_to_num(excess, nan=1e100), 2, axis=(1, 2))
            power = np.trace(grams, axis1=1, axis2=2).real + level**2
            allowed = _allowed(plan, float_type, power, trace.overflow[saved]) + slack
            for index in np.flatnonzero(measured > allowed)[:1]:
                raise CheckError(
                    f"{run.name}: the Gram matrix of basis and factor is off by "
                    f"{measured[index]:.3g} at result {trace.at[index]}, where rounding allows "
                    f"{allowed[index]:.3g}"
                )
            worst = max(worst, float((measured / allowed).max(initial=0)))
    return worst


def _allowed(
    plan: HoppingPlan, float_type: type[np.floating[Any]] | None, power: Array, overflowed: Array
) -> Array:
    """In units of full scale squared, for windows whose trace and squared threshold are `power`."""
    rounding, columns = Rounding(plan.array, float_type), plan.channels
    # The array starts afresh, so its errors are those of as many snapshots as there are columns.
    of_array = columns * rounding.of_snapshot(1 / _EMPTIEST, overflowed=False)
    of_columns = 0.0
    if float_type is None:
        of_columns = 2 * (1 + math.sqrt(columns * plan.parts)) * plan.array.factor.lsb
    # The loading exceeds the Cholesky factor's own errors, and an SVD's factor keeps it.
    of_cholesky = 2 * LOADING
    emptiest = 2 * plan.channels * plan.cholesky.threshold.lsb**2
    share = of_array + of_columns + of_cholesky + 2 * columns * overflowed
    return np.asarray(share * _EMPTIEST * (power + emptiest))
