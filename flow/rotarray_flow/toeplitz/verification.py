"""The checks that `verify` makes of a Toeplitz array."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from rotarray.blocks.toeplitz import Factors, ToeplitzDesign, ToeplitzModel
from rotarray.blocks.toeplitz.accuracy import (
    Floats,
    error_bounds,
    float_factors,
    residual,
    shifted_rows,
)
from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray.blocks.toeplitz.stimuli import corner_cases
from rotarray.errors import CheckError, InputError
from rotarray.recordings import Recording
from rotarray_flow.engines import MODELS, SIMULATORS
from rotarray_flow.jobs.verify.benches import bench_check
from rotarray_flow.jobs.verify.checks import Check, Request, attempt
from rotarray_flow.toeplitz.engines import open_engine
from rotarray_flow.toeplitz.first_rows import blocks, open_first_rows
from rotarray_hdl.blocks.toeplitz import run_benches

_ICARUS_ENTRIES = 4000
"""Icarus is slow, so it gets only this many entries' worth of corner cases."""
_FEWEST_CORNER_CASES = 3


class _Block(NamedTuple):
    origin: str
    start: int
    first_rows: Floats
    shifts: Floats

    def where(self, matrix: int) -> str:
        return f"{self.origin}, matrix {self.start + matrix}"


def checks(design: ToeplitzDesign, request: Request) -> Iterator[Check]:
    if request.agreement is not None:
        raise InputError("--agreement is about a tracker's rank. Leave it out.")
    recorded = None
    if request.recording is not None:
        recorded = open_first_rows(request.recording, request.reading, design.order)
        yield attempt("model's flags", partial(_flags, design, recorded, request))
    yield attempt("model against floating point", partial(_accuracy, design, recorded, request))
    for name in request.engines:
        if name in MODELS:
            continue
        equality = partial(_equality, design, name, recorded, request)
        yield (check := attempt(f"{name} against the model", equality))
        if name in SIMULATORS and check.status == "passed":
            run_under = partial(run_benches, design, folder=request.folder)
            yield bench_check(run_under, name, request.progress)


def _blocks(
    plan: ToeplitzPlan, name: str, recorded: Recording | None, request: Request
) -> Iterator[_Block]:
    count = _FEWEST_CORNER_CASES + _ICARUS_ENTRIES // plan.entries if name == "icarus" else None
    unit = plan.word.lsb * plan.design.full_scale
    first_rows, shifts = (unit * words[:count].astype(np.float64) for words in corner_cases(plan))
    request.progress(f"{name}: corner cases", 0, 0)
    yield _Block("corner cases", 0, first_rows, shifts)
    if recorded is not None:
        start = 0
        for block in blocks(recorded, request.progress, f"{name}: the recording"):
            yield _Block("the recording", start, block, np.full(len(block), plan.design.shift))
            start += len(block)


def _flags(design: ToeplitzDesign, recorded: Recording, request: Request) -> str:
    """A flag is the array working as it should, but on data that the design cannot take."""
    model, pieces = ToeplitzModel(design), blocks(recorded, request.progress, "model: flags")
    flagged = np.flatnonzero(np.concatenate([model.factor(block).flagged for block in pieces]))
    if len(flagged):
        raise CheckError(
            f"{len(flagged):,} of {recorded.samples:,} recorded matrices raise a flag, the first "
            f"being matrix {flagged[0]}. `rotarray explore` finds the words or shift they need."
        )
    return f"none raised by {recorded.samples:,} recorded matrices"


def _equality(
    design: ToeplitzDesign, name: str, recorded: Recording | None, request: Request
) -> str:
    model, count = ToeplitzModel(design), 0
    request.progress(f"{name}: building", 0, 0)
    with open_engine(name, design, request.folder) as engine:
        for block in _blocks(model.plan, name, recorded, request):
            inputs = block.first_rows, block.shifts
            _compare(model.plan, block, model.factor(*inputs), engine.factor(*inputs))
            count += len(block.shifts)
    return f"every bit equal on {count:,} matrices"


def _compare(plan: ToeplitzPlan, block: _Block, expected: Factors, found: Factors) -> None:
    """Report the earliest row of R that differs in anything."""
    lsbs = {"R": plan.word.lsb * plan.design.full_scale**0.5, "reflection": plan.reflection.lsb}
    differences = []
    for signal, wanted in expected.arrays().items():
        got = found.arrays()[signal]
        if len(places := np.argwhere(got != wanted)):
            matrix, *entry = place = tuple(places[0].tolist())
            codes = [round(array[place] / lsbs.get(signal, 1)) for array in (got, wanted)]
            text = f"{signal}{entry} has the code {codes[0]}, and the model's is {codes[1]}"
            differences.append((matrix, entry[0] + (signal == "reflection"), text))
    if differences:
        matrix, _, text = min(differences)
        raise CheckError(f"first difference in {block.where(matrix)}: {text}")


def _accuracy(design: ToeplitzDesign, recorded: Recording | None, request: Request) -> str:
    """Up to its first flag, each matrix must keep the bounds and have the exact signs."""
    model, worst, judged, total = ToeplitzModel(design), 0.0, 0, 0
    for block in _blocks(model.plan, "model", recorded, request):
        inputs = block.first_rows, block.shifts
        found, exact = model.factor(*inputs), float_factors(*inputs)
        residuals = residual(found, shifted_rows(*inputs))
        errors = np.abs(found.reflection - exact.reflection)
        sound_rows = (~(found.overflow | found.singular)).sum(axis=1)
        total += found.signs.size
        for index in np.flatnonzero(sound_rows):
            bounds = error_bounds(model.plan, block.first_rows[index], block.shifts[index])
            if not (rows := min(sound_rows[index], len(bounds.residual))):
                continue
            if (found.signs[index, :rows] != exact.signs[index, :rows]).any():
                raise CheckError(f"{block.where(int(index))}: a sign in D is wrong")
            share = max(
                (residuals[index, :rows, :rows] / bounds.residual[:rows, :rows]).max(),
                (errors[index, : rows - 1] / bounds.reflection[: rows - 1]).max(initial=0),
            )
            if not share <= 1:
                raise CheckError(f"{block.where(int(index))}: {share:.3g} times the error bound")
            worst, judged = max(worst, share), judged + rows
    return (
        f"error at most {worst:.2g} of the predicted bound, in the {judged:,} of {total:,} rows "
        "that have no flag and a bound"
    )
