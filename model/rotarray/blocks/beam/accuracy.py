"""Holding each sample of a beam to that of LAPACK's weights for the same window."""

import math

import numpy as np

from rotarray.block.streams import Array
from rotarray.block.trials import Run, Trial
from rotarray.blocks.beam.plan import OUTPUT_GUARD_BITS, SOLVE_BITS, BeamPlan
from rotarray.blocks.cholesky.model import loaded_floats
from rotarray.blocks.cholesky.plan import FACTOR, LOADING
from rotarray.blocks.hopping.plan import HoppingPlan
from rotarray.blocks.hopping.windows import HoppingGrams
from rotarray.errors import CheckError
from rotarray.fixed.formats import join_parts, split_parts

_FACTOR_ERROR = LOADING / 4
"""Well above the norm by which F·Fᴴ misses the loaded covariance."""
_WORD_ERROR = 1.5 * FACTOR.lsb


def hold_beam(hopping: HoppingPlan, plan: BeamPlan, trial: Trial, run: Run) -> float:
    """The largest share of its bound that an error took; above 1 raises `CheckError`."""
    design, hop, windows = plan.design, hopping.covariance.hop, HoppingGrams(plan.design)
    first = plan.default_steering / np.vdot(plan.default_steering, plan.default_steering).real
    weights = np.stack([first, first])
    slack, worst = np.full(2, _rounding(plan) * np.linalg.norm(first)), 0.0
    with trial.open() as engine:
        runner = engine.runner
        front = engine.block.front(runner.float_type)
        for pushed, segment in run.blocks(engine.block, trial.name, trial.progress):
            runner.settings.update(segment.settings)
            level = float(runner.control("threshold")) if hopping.has_threshold else 0.0
            steering: Array = runner.control("steering")
            parts: Array = split_parts(front(pushed), plan.parts) / design.full_scale
            if runner.is_fixed_point:
                level, steering = (
                    level * hopping.cholesky.threshold.lsb,
                    steering * plan.steering.lsb,
                )
                parts = plan.input.quantise(parts)[0] * plan.input.lsb
            rows, taken, trace = join_parts(parts), engine.snapshots, engine.push(pushed)

            matrices = loaded_floats(hopping.cholesky, windows.push(rows), np.array(level))[1]
            fresh, fresh_slack = _ideal(plan, matrices, join_parts(steering))
            weights, slack = np.concatenate([weights, fresh]), np.concatenate([slack, fresh_slack])
            hops = (taken % hop + np.arange(len(rows))) // hop
            expected = (weights[hops].conj() * rows).sum(axis=1)
            if runner.is_fixed_point:
                limit = plan.output.limit
                expected = join_parts(np.clip(split_parts(expected, plan.parts), -limit, limit))
            allowed = slack[hops] * np.linalg.norm(rows, axis=1) + 2 * plan.output.lsb
            measured = np.abs(trace.beam / design.full_scale - expected)
            for index in np.flatnonzero(~(measured <= allowed))[:1]:
                raise CheckError(
                    f"{run.name}: beam is off by {measured[index]:.3g} of full scale at snapshot "
                    f"{taken + index}, where rounding allows {allowed[index]:.3g}"
                )
            worst = max(worst, float((measured / allowed).max(initial=0)))
            weights, slack = weights[-2:], slack[-2:]
    return worst


def _rounding(plan: BeamPlan) -> float:
    """The weights' own, over their norm, which is at least a quarter of the word's range."""
    return 2 * math.sqrt(plan.channels * plan.parts) * plan.weight.lsb


def _ideal(plan: BeamPlan, matrices: Array, steering: Array) -> tuple[Array, Array]:
    """Each window's weights, and how far in norm rounding may take them, to first order."""
    if not steering.any():
        return np.zeros((len(matrices), plan.channels)), np.zeros(len(matrices))
    solved = np.linalg.solve(matrices, steering[:, None])[..., 0]
    gain, least = (solved @ steering.conj()).real, np.linalg.eigvalsh(matrices)[:, 0]
    weights = solved / gain[:, None]
    norm, reach = np.linalg.norm(weights, axis=1), 1 / np.sqrt(gain * least)

    # Each solve is exact for a right side that is off by one rounding a word.
    residual = _WORD_ERROR * math.sqrt(plan.channels * plan.parts)
    of_steering = residual * 2.0**plan.forward_shift * plan.steering.limit
    slack = norm * (_rounding(plan) + _FACTOR_ERROR / least)
    slack += 2 * of_steering * (reach**2 + norm**2) + 2 * residual * 2.0**SOLVE_BITS * reach
    # The filter's shift cannot go left, so it attenuates weights beyond this.
    largest = 2.0 ** (plan.weight.fraction - OUTPUT_GUARD_BITS - 2) / plan.steering.limit
    return weights, slack + norm * (norm + slack > largest)
