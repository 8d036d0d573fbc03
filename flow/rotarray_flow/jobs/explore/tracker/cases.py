"""A stimulus with the SVD's answers, which are computed once and judge every point."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.table import block_for
from rotarray.blocks.tracker.model import FloatModel
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.scores import residual_energy
from rotarray.blocks.tracker.svd_reference import Oracle
from rotarray.design import Design
from rotarray.errors import InputError
from rotarray_flow.jobs.explore.tracker.stimuli import Stimulus

SHOWN_SNAPSHOTS = 900
PEAK_QUANTILE = 0.99


@dataclass(frozen=True, eq=False)
class Case:
    """The arrays cover the scored snapshots."""

    stimulus: Stimulus
    rank: NDArray[np.int8]
    is_clear: NDArray[np.bool_]
    judged_at: NDArray[np.intp]
    """(K,) The clear snapshots with both signal and noise at which the state is saved."""
    vectors: NDArray[Any]
    """(K, m, m) The singular vectors there."""
    dynamic_range_db: float
    """From the threshold to the 99th percentile of the largest singular value."""
    last_values: NDArray[np.float64]
    """The singular values of one band's last `SHOWN_SNAPSHOTS`."""
    residuals: NDArray[np.float64]
    """Floating point's residual energy up to the end of each block, if the design gives one."""


def prepare(stimulus: Stimulus, design: Design, advance: Callable[[int], None]) -> Case:
    """`advance` hears of each block's length."""
    oracle = Oracle(design.changed({"threshold": stimulus.threshold}))
    every, shown = stimulus.every, SHOWN_SNAPSHOTS * design.bands
    ranks, clear, vectors, largest, last = [], [], [], [], []
    exact = FloatModel(oracle.design) if design.output != "rank" else None
    front, residuals = block_for(design).front(np.float64), []
    for start, block in stimulus.blocks():
        seen = front(block)
        reference, trace = oracle.push(seen, every), exact and exact.push(block)
        advance(len(block))
        if start < 0:
            continue
        if exact and trace:
            residuals.append(residual_energy(Plan(design), seen, trace))
        ranks.append(reference.rank.astype(np.int8))
        clear.append(reference.clear())
        vectors.append(reference.vectors)
        largest.append(reference.singular_values[:, 0].copy())
        if start + len(block) > stimulus.scored - shown:
            last.append(reference.singular_values)
    rank, is_clear = np.concatenate(ranks), np.concatenate(clear)
    if not is_clear.any():
        raise InputError(
            f"{stimulus.label}: every window has a singular value within 1 dB of the threshold, so "
            "there is no rank to agree on. Move it into a gap; `rotarray init` finds one."
        )
    saved_at = np.arange((-stimulus.settling - 1) % every, stimulus.scored, every)
    is_judged = is_clear[saved_at] & (rank[saved_at] > 0) & (rank[saved_at] < design.channels)
    peak = np.quantile(np.concatenate(largest), PEAK_QUANTILE) / stimulus.threshold
    return Case(
        stimulus,
        rank,
        is_clear,
        saved_at[is_judged],
        np.concatenate(vectors)[is_judged],
        float(20 * np.log10(max(peak, 1.0))),
        last_of_one_band(np.concatenate(last), design.bands),
        np.cumsum(residuals),
    )


def last_of_one_band(values: NDArray[Any], bands: int) -> NDArray[Any]:
    return values[::-bands][:SHOWN_SNAPSHOTS][::-1].copy()
