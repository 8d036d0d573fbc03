"""An engine against the model, bit for bit."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.engine import Engine
from rotarray.blocks.tracker.model import Model
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.trace import Trace
from rotarray.errors import CheckError
from rotarray.support.progress import Progress
from rotarray_flow.tracker.runs import Run


def compare_with_model(name: str, engine: Engine, run: Run, progress: Progress) -> int:
    """The number of snapshots found equal; the first difference raises `CheckError`."""
    model, compared = Model(engine.design), 0
    for block, leg in run.blocks(name, progress):
        if leg.threshold != model.threshold:
            model.set_threshold(leg.threshold)
            engine.set_threshold(leg.threshold)
        expected, found = model.push(block, leg.every), engine.push(block, leg.every)
        if difference := first_difference(model.plan, expected, found, compared):
            raise CheckError(f"{run.name}: {difference}")
        compared += len(found.rank)
    if not compared:
        raise CheckError(f"{run.name}: no outputs were compared")
    return compared


def first_difference(plan: Plan, expected: Trace, found: Trace, first: int) -> str | None:
    """Where two traces that begin at snapshot `first` part, in codes; None if they are equal."""
    differences = []
    for signal, wanted in expected.arrays().items():
        got = getattr(found, signal)
        if got is None or got.shape != wanted.shape:
            shape = "nothing" if got is None else f"shape {got.shape}"
            return f"from snapshot {first}, {signal} has {shape} in place of {wanted.shape}"
        if len(places := np.argwhere(got != wanted)):
            row, *entry = place = tuple(places[0].tolist())
            snapshot = int(expected.at[row]) if wanted.ndim == 3 or signal == "at" else first + row
            codes = [_code(plan, signal, array[place]) for array in (got, wanted)]
            text = f"{signal}{entry or ''} is {codes[0]}, and the model's is {codes[1]}"
            differences.append((snapshot, text))
    if not differences:
        return None
    snapshot, text = min(differences, key=lambda difference: difference[0])
    return f"first difference at snapshot {snapshot}: {text}"


def _code(plan: Plan, signal: str, value: NDArray[Any]) -> str:
    if value.dtype.kind not in "fc":
        return str(int(value))
    lsb = plan.basis.lsb if signal == "basis" else plan.factor.lsb * plan.design.full_scale
    return f"code {value / lsb:.0f}"
