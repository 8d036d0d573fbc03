"""A run of the bit-true model, as the beats that the tracker's streams carry."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.model import Model
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.stimuli import corner_cases
from rotarray.blocks.tracker.trace import Trace
from rotarray.fixed.formats import Format, split_parts
from rotarray_hdl.beats import pack
from rotarray_hdl.blocks.tracker.timing import cycles_per_snapshot


class GoldenRun(NamedTuple):
    threshold: int
    samples: list[int]
    results: list[int]
    outputs: list[int]
    states: list[int]
    bases: list[list[int]]
    """For each saved snapshot, the basis's codes by column, row and part."""


def patience(plan: Plan) -> int:
    """Clocks without a result after which a bench may call the tracker hung."""
    return 4 * (int(cycles_per_snapshot(plan)) * plan.design.bands + plan.channels**2) + 1000


def golden_run(plan: Plan, snapshots: int, saved: Sequence[int], threshold: float) -> GoldenRun:
    """Corner cases, with the state read out after each of the snapshots `saved`."""
    design, parts = plan.design, plan.parts
    samples, model = corner_cases(design, snapshots), Model(design)
    model.set_threshold(threshold)
    trace = Trace.join(
        [model.push(row[None], 1 if index in saved else None) for index, row in enumerate(samples)]
    )

    def codes(values: NDArray[Any], word: Format, scale: float) -> NDArray[np.int64]:
        return word.quantise(split_parts(values, parts) / scale)[0]

    def beats(words: NDArray[np.int64], *formats: Format) -> list[int]:
        rows = pack(words, [word.bits for word in formats for _ in range(parts)])
        return [int.from_bytes(row.tobytes(), "little") for row in rows]

    scale = design.full_scale
    basis = codes(trace.basis.swapaxes(1, 2), plan.basis, 1.0)
    factor = codes(trace.factor.swapaxes(1, 2), plan.factor, scale)
    output = trace.output
    return GoldenRun(
        threshold=plan.threshold_code(threshold),
        samples=beats(codes(samples, plan.input, scale), plan.input),
        results=(trace.rank + 256 * trace.overflow).tolist(),
        outputs=[] if output is None else beats(codes(output, plan.factor, scale), plan.factor),
        states=beats(np.concatenate([basis, factor], axis=-1), plan.basis, plan.factor),
        bases=basis.reshape(len(saved), -1).tolist(),
    )
