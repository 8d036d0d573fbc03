"""An engine against floating point: within predicted bounds, and by its rank."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.engine import Engine
from rotarray.blocks.tracker.gram_check import GramWitness
from rotarray.blocks.tracker.level_warnings import LevelMeter
from rotarray.blocks.tracker.model import FloatModel
from rotarray.blocks.tracker.svd_reference import Oracle
from rotarray.blocks.tracker.trace import Trace
from rotarray.errors import CheckError
from rotarray.fixed.formats import join_parts, split_parts
from rotarray.support.progress import Progress
from rotarray_flow.tracker.runs import Run

LEAST_LIKENESS = 0.95
"""The share of snapshots at which float32 ULV must have float64 ULV's rank. The two drift apart
where a singular value is near the threshold, and the Gram matrix does not show ULV's rank."""


@dataclass
class RankTally:
    """How often the rank was the SVD's."""

    snapshots: int = 0
    same: int = 0
    clear: int = 0
    same_and_clear: int = 0


def hold_to_bounds(
    name: str,
    engine: Engine,
    float_type: type[np.floating[Any]] | None,
    run: Run,
    progress: Progress,
) -> float:
    """The largest share of its bound that the Gram error took; above 1 raises `CheckError`."""
    witness, worst, alike = GramWitness(engine.design, float_type), 0.0, 0
    has_twin = float_type is np.float32 and engine.design.algorithm == "ulv"
    twin = FloatModel(engine.design) if has_twin else None
    for block, leg in run.blocks(name, progress):
        if leg.threshold != engine.threshold:
            engine.set_threshold(leg.threshold)
            witness.threshold = leg.threshold
        first, trace = engine.snapshots, engine.push(block, leg.every)
        if len(trace.rank) != len(block):
            raise CheckError(f"{run.name}: {len(trace.rank)} results for {len(block)} snapshots")
        measured, allowed = witness.push(block, trace)
        _require(measured, allowed, trace, f"{run.name}: the Gram matrix of basis and factor")
        if trace.output is not None:
            errors = _output_errors(engine, float_type, block[trace.at - first], trace, first)
            _require(*errors, trace, f"{run.name}: output")
        worst = max(worst, float((measured / np.maximum(allowed, 1e-300)).max(initial=0)))
        if twin:
            twin.set_threshold(leg.threshold)
            alike += int((twin.push(block).rank == trace.rank).sum())
    if twin and alike < LEAST_LIKENESS * run.snapshots:
        share = alike / run.snapshots
        raise CheckError(f"{run.name}: rank is the float engine's at only {share:.1%} of snapshots")
    return worst


def tally_ranks(engine: Engine, run: Run, progress: Progress) -> RankTally:
    """Compare the rank with the SVD's of the unrounded recording, and warn about its levels."""
    oracle, meter, tally = Oracle(engine.design), LevelMeter(engine.plan), RankTally()
    for block, _ in run.blocks("SVD", progress):
        trace, reference = engine.push(block), oracle.push(block)
        meter.add(block, trace)
        same, clear = trace.rank == reference.rank, reference.clear()
        tally.snapshots += len(block)
        tally.same += int(same.sum())
        tally.clear += int(clear.sum())
        tally.same_and_clear += int((same & clear).sum())
    meter.warn()
    return tally


def _require(measured: NDArray[Any], allowed: NDArray[Any], trace: Trace, what: str) -> None:
    for index in np.flatnonzero(~(measured <= allowed))[:1]:
        raise CheckError(
            f"{what} is off by {measured[index]:.3g} at snapshot {trace.at[index]}, "
            f"where rounding allows {allowed[index]:.3g}"
        )


def _output_errors(
    engine: Engine,
    float_type: type[np.floating[Any]] | None,
    snapshots: NDArray[Any],
    trace: Trace,
    first: int,
) -> tuple[NDArray[Any], NDArray[Any]]:
    """At the saved states, the output against the projection that the saved basis gives."""
    plan, design, rows = engine.plan, engine.design, trace.at - first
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
