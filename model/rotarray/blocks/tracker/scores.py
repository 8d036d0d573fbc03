"""How good a tracker's words are, by each output that it has, for any window and algorithm."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from rotarray.block.contract import Block, Score
from rotarray.block.streams import Array
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.svd_reference import Oracle, Reference, subspace_errors
from rotarray.blocks.tracker.trace import Trace
from rotarray.design import Design
from rotarray.errors import InputError
from rotarray.recordings import Recording, as_recording
from rotarray.scenes import DWELL, switching_scene

AGREEMENT = 0.99
RESIDUAL_DB = 1.0
VALUES_DB = 0.1
ERROR_QUANTILE = 0.95
"""An error is the one that this share of the states stays within."""

_JUDGED_STATES = 500
_SCENE_WINDOWS, _FEWEST_IN_SCENE, _MOST_IN_SCENE = 256, 8192, 1 << 18


def residual_energy(plan: Plan, rows: Array, trace: Trace) -> float:
    """Of what the output leaves outside the signal subspace; 0 if the design gives none."""
    if trace.output is None:
        return 0.0
    is_residual = plan.design.output == "residual"
    residual = trace.output if is_residual else rows @ plan.whitener.T - trace.output
    return float(np.vdot(residual, residual).real)


def residual_error_db(plan: Plan, energy: float, exact: float, snapshots: int) -> float:
    """The size of the difference from floating point's residual, down to the input's rounding."""
    step = plan.input.lsb * plan.design.full_scale
    rounding = snapshots * plan.channels * plan.parts * step**2
    return abs(10 * math.log10((energy + rounding) / (exact + rounding)))


def subspace_scores(block: Block, recording: Recording | None) -> list[Score]:
    """The model against the SVD of each full window, and its output against floating point's."""
    design: Design = block.design
    recording = recording or as_recording(_scene(design))
    results, plan = block.outputs[0], Plan(design)
    every = max(results.count(recording.samples) // _JUDGED_STATES, 1)
    while math.gcd(every, design.bands) > 1:
        every += 1
    filling = results.count(design.window.length * design.bands - design.bands)
    oracle, exact = Oracle(design), block.engine(block.reference())
    figures: dict[str, list[Any]] = defaultdict(list)
    energy = exact_energy = 0.0
    with block.engine(block.model()) as model:
        for rows in recording.blocks(block.inputs_at_once(every)):
            done = results.count(model.snapshots)
            trace, reference = model.push(rows, every), oracle.push(rows, every)
            is_clear = reference.clear() & (done + np.arange(len(trace.rank)) >= filling)
            figures["agrees"] += (trace.rank == reference.rank)[is_clear].tolist()
            figures["overflows"].append(trace.overflow.sum())
            _judge_states(figures, trace, reference, trace.at - done, is_clear)
            if trace.output is not None:
                energy += residual_energy(plan, rows, trace)
                exact_energy += residual_energy(plan, rows, exact.push(rows))
    if not figures["agrees"]:
        raise InputError(
            f"{recording.name} has no full window whose rank is clear, so there is nothing to "
            "agree on. Give a longer recording, or a threshold from `rotarray init`."
        )
    scores = [
        Score("agreement", float(np.mean(figures["agrees"])), "", AGREEMENT, True),
        Score("overflows", int(np.sum(figures["overflows"])), "results", 0, False),
    ]
    for name, unit, limit in (
        ("subspace error", "", 1.0),
        ("error of the values", "dB", VALUES_DB),
    ):
        if figures[name]:
            error = float(np.quantile(figures[name], ERROR_QUANTILE, method="inverted_cdf"))
            scores.append(Score(name, error, unit, limit, False))
    if design.output != "rank":
        error = residual_error_db(plan, energy, exact_energy, recording.samples)
        scores.append(Score("error of the residual", error, "dB", RESIDUAL_DB, False))
    return scores


def _judge_states(
    figures: dict[str, list[Any]], trace: Trace, reference: Reference, at: Array, is_clear: Array
) -> None:
    rank, channels = reference.rank[at], trace.basis.shape[-1]
    is_judged = is_clear[at] & (rank > 0)
    if (has_noise := is_judged & (rank < channels)).any():
        # Narrow words leave the basis short of orthonormal; the errors are its span's.
        spans = np.linalg.qr(trace.basis[has_noise]).Q
        errors = subspace_errors(spans, reference.vectors[has_noise], rank[has_noise])
        figures["subspace error"] += np.minimum(errors, 1.0).tolist()
    if (values := trace.arrays().get("values")) is not None and is_judged.any():
        true = reference.singular_values[at][is_judged]
        is_signal = (np.arange(channels) < rank[is_judged, None]) & (true > 0)
        ratios = np.where(is_signal, values[is_judged] / np.where(is_signal, true, 1), 1)
        errors = np.abs(20 * np.log10(np.maximum(ratios, 1e-6)))
        figures["error of the values"] += errors.max(axis=1).tolist()


def _scene(design: Design) -> Array:
    """Few and many sources in turn, for a few windows each, scaled to the threshold."""
    length, most = design.window.length, min(4, design.channels // 2)
    dwells = math.ceil(4 * length / DWELL)
    count = np.clip(_SCENE_WINDOWS * length, _FEWEST_IN_SCENE, max(_MOST_IN_SCENE, 8 * length))
    scene = switching_scene(
        int(count),
        channels=design.channels,
        window=length,
        is_complex=design.complex,
        sources=[most // 2] * dwells + [most] * dwells,
    )
    coloured = scene.samples @ Plan(design).noise_shape.T
    peak = np.abs(coloured.view(np.float64)).max() / np.abs(scene.samples.view(np.float64)).max()
    gain = min(design.threshold / scene.threshold or math.inf, design.full_scale / peak)
    rounds = max(int(count) // design.bands, 2 * length)
    return np.repeat(gain * coloured[:rounds], design.bands, axis=0)
