"""How often the model's rank is the SVD's."""

import math
import warnings

import numpy as np

from rotarray.block.trials import Check, Trial
from rotarray.blocks.tracker.svd_reference import Oracle
from rotarray.design import Design
from rotarray.errors import RotarrayWarning
from rotarray.support.percent import percent

POOR_AGREEMENT = 0.99


def agreement_check(design: Design, trial: Trial) -> Check:
    """Against the SVD of the unrounded recording, with warnings about its levels."""
    assert trial.recording is not None
    results = same = clear = same_and_clear = 0
    with trial.open() as engine:
        oracle, front, summary = (
            Oracle(design),
            engine.block.front(np.float64),
            engine.block.summary(),
        )
        for rows, _ in trial.recording.blocks(engine.block, "SVD", trial.progress):
            trace, reference = engine.push(rows), oracle.push(front(rows))
            summary.add(rows, trace)
            is_same, is_clear = trace.rank == reference.rank, reference.clear()
            results += len(is_same)
            same += int(is_same.sum())
            clear += int(is_clear.sum())
            same_and_clear += int((is_same & is_clear).sum())
    summary.warn()

    share, overall = same_and_clear / clear if clear else math.nan, same / max(results, 1)
    figures = {"agreement": share, "agreement_all": overall, "clear_snapshots": clear}
    detail = f"{percent(overall)} of all {results:,}"
    if clear:
        detail = f"agreement {percent(share)} of {clear:,} clear snapshots, {detail}"
    else:
        detail = f"no snapshot is clear of the threshold; the rank is the SVD's at {detail}"
    name = "model against the SVD"
    if trial.agreement is not None and not share >= trial.agreement:
        return Check(name, "failed", f"{detail}; {percent(trial.agreement)} was asked", figures)
    if trial.agreement is None and share < POOR_AGREEMENT:
        warnings.warn(
            f"the rank is the SVD's at only {percent(share)} of the clear snapshots. "
            "`rotarray explore` finds the words that this recording needs.",
            RotarrayWarning,
            stacklevel=2,
        )
    return Check(name, "noted" if trial.agreement is None else "passed", detail, figures)
