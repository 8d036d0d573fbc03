"""An engine against floating point, within predicted bounds."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.block.contract import Block
from rotarray.block.engine import Engine
from rotarray.block.trials import Finding, Run, Trial
from rotarray.blocks.tracker.gram_check import GramWitness
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.trace import Trace
from rotarray.errors import CheckError
from rotarray.fixed.formats import join_parts, split_parts

LEAST_LIKENESS = 0.95
"""The share of snapshots at which float32 ULV must have float64 ULV's rank. The two drift apart
where a singular value is near the threshold, and the Gram matrix does not show ULV's rank."""


def hold_to_bounds(plan: Plan, trial: Trial) -> Finding:
    worst = max(_share_of_bound(plan, trial, run) for run in trial.runs)
    figures = {"snapshots": sum(run.inputs for run in trial.runs), "share_of_bound": worst}
    detail = f"error at most {worst:.2g} of the predicted bound on {trial.extent('snapshots')}"
    return detail, figures


def _share_of_bound(plan: Plan, trial: Trial, run: Run) -> float:
    """The largest share of its bound that the Gram error took; above 1 raises `CheckError`."""
    with trial.open() as engine:
        runner, float_type = engine.runner, engine.runner.float_type
        front = engine.block.front(float_type)
        witness, worst, alike = GramWitness(plan.design, float_type), 0.0, 0
        has_twin = float_type is np.float32 and plan.design.algorithm == "ulv"
        twin = engine.block.engine(engine.block.reference()) if has_twin else None
        for pushed, segment in run.blocks(engine.block, trial.name, trial.progress):
            runner.settings.update(segment.settings)
            if "threshold" in segment.settings:
                lsb = plan.factor.lsb if runner.is_fixed_point else 1
                witness.threshold = runner.control("threshold").item() * lsb / plan.threshold_gain
            first, rows, trace = engine.snapshots, front(pushed), engine.push(pushed, segment.every)
            measured, allowed = witness.push(rows, trace)
            _require(measured, allowed, trace, f"{run.name}: the Gram matrix of basis and factor")
            if trace.values is not None:
                _require(*_value_errors(plan, float_type, trace), trace, f"{run.name}: values")
            if trace.output is not None:
                errors = _output_errors(plan, float_type, rows[trace.at - first], trace, first)
                _require(*errors, trace, f"{run.name}: output")
            worst = max(worst, float((measured / np.maximum(allowed, 1e-300)).max(initial=0)))
            if twin:
                twin.runner.settings.update(segment.settings)
                alike += int((twin.push(pushed).rank == trace.rank).sum())
    if twin and alike < LEAST_LIKENESS * run.inputs:
        share = alike / run.inputs
        raise CheckError(f"{run.name}: rank is the float engine's at only {share:.1%} of snapshots")
    return worst


def float_states(plan: Plan, whole: Block, rows: NDArray[Any], every: int) -> list[dict[str, Any]]:
    """The float engine's saved states, and how far rounding may take fixed point from each."""
    design = plan.design
    fixed, floating = (Engine(x).push(rows, every) for x in (whole.model(), whole.reference()))
    seen, unrounded = whole.front(None)(rows), whole.front(np.float64)(rows)
    allowed = (
        GramWitness(design).push(seen, fixed).allowed
        + GramWitness(design, np.float64).push(unrounded, floating).allowed
    )
    if seen is not unrounded:
        # A stage in front gives the two arithmetics slightly different windows.
        shift, size = (np.linalg.norm(x) / design.full_scale for x in (seen - unrounded, seen))
        allowed += shift * (shift + 2 * size) / plan.gram_unit**2
    states = zip(floating.at.tolist(), floating.basis, floating.factor, allowed, strict=True)
    return [
        {
            "at": at,
            "rank": int(floating.rank[at]),
            "basis": split_parts(basis, plan.parts).tolist(),
            "factor": split_parts(factor / design.full_scale, plan.parts).tolist(),
            "bound": float(f"{bound:.3g}"),
        }
        for at, basis, factor, bound in states
    ]


def _require(measured: NDArray[Any], allowed: NDArray[Any], trace: Trace, what: str) -> None:
    for index in np.flatnonzero(~(measured <= allowed))[:1]:
        raise CheckError(
            f"{what} is off by {measured[index]:.3g} at snapshot {trace.at[index]}, "
            f"where rounding allows {allowed[index]:.3g}"
        )


def _value_errors(
    plan: Plan, float_type: type[np.floating[Any]] | None, trace: Trace
) -> tuple[NDArray[Any], NDArray[Any]]:
    """At the saved states, the singular values against the factor's diagonal, sorted."""
    assert trace.values is not None
    sizes = np.abs(np.diagonal(trace.factor, axis1=1, axis2=2)) / plan.design.full_scale
    sizes = np.minimum(sizes, plan.factor.limit if float_type is None else np.inf)
    values = trace.values * plan.threshold_gain
    measured = np.maximum(np.abs(values - sizes), np.abs(values - np.sort(sizes)[:, ::-1]))
    relative, absolute = plan.coefficient.lsb, plan.factor.lsb
    if float_type is not None:
        relative, absolute = float(np.finfo(float_type).eps), np.finfo(float_type).tiny ** 0.5
    return measured.max(axis=1), 8 * (absolute + relative * sizes.max(axis=1))


def _output_errors(
    plan: Plan,
    float_type: type[np.floating[Any]] | None,
    snapshots: NDArray[Any],
    trace: Trace,
    first: int,
) -> tuple[NDArray[Any], NDArray[Any]]:
    """At the saved states, the output against the projection that the saved basis gives."""
    design, rows = plan.design, trace.at - first
    parts: NDArray[Any] = split_parts(snapshots, plan.parts) / design.full_scale
    if float_type is None:
        parts = plan.input.quantise(parts)[0] * plan.input.lsb
    size = np.sqrt(np.square(parts).sum(axis=(1, 2)))
    vectors = join_parts(parts) @ plan.whitener.T
    signal = trace.basis * (np.arange(plan.channels) < trace.rank[rows, None])[:, None]
    kept = (signal @ (signal.conj().swapaxes(1, 2) @ vectors[..., None]))[..., 0]
    expected = kept if design.output == "projection" else vectors - kept
    assert trace.output is not None
    measured = np.abs(trace.output[rows] / design.full_scale - expected).max(axis=1)
    if float_type is None:
        rounding = plan.factor.lsb + size * plan.basis.lsb * plan.whitens
    else:
        rounding = size * np.finfo(float_type).eps + np.finfo(float_type).tiny
    # Loading, whitening, weighing and summing each round up to one word a channel.
    gain = np.maximum(np.linalg.norm(signal, 2, axis=(1, 2)), 1) ** 2
    allowed = 4 * plan.channels * plan.parts * gain * rounding
    return measured, np.where(trace.overflow[rows], np.inf, allowed)
