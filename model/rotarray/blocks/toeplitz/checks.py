"""What `verify` asks of the Toeplitz array's model."""

from collections.abc import Iterator

import numpy as np

from rotarray.block.trials import Check, Finding, Run, Trial, attempt
from rotarray.blocks.toeplitz.accuracy import error_bounds, float_factors, residual, shifted_rows
from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray.errors import CheckError


def flags(trial: Trial) -> Iterator[Check]:
    """A flag is the array working as it should, but on data that the design cannot take."""

    def count(run: Run) -> Finding:
        with trial.open() as engine:
            pieces = [
                engine.push(rows).flagged
                for rows, _ in run.blocks(engine.block, "flags", trial.progress)
            ]
        if len(flagged := np.flatnonzero(np.concatenate(pieces))):
            raise CheckError(
                f"{len(flagged):,} of {run.inputs:,} recorded matrices raise a flag, the first "
                f"being matrix {flagged[0]}. `rotarray explore` finds the words or shift they need."
            )
        return f"none raised by {run.inputs:,} recorded matrices", {}

    if recording := trial.recording:
        yield attempt("model's flags", lambda: count(recording))


def hold_to_bounds(plan: ToeplitzPlan, trial: Trial) -> Finding:
    """Up to its first flag, each matrix must keep the bounds and have the exact signs."""
    judged = [matrix for run in trial.runs for matrix in _judged(plan, trial, run)]
    worst = max((share for _, share in judged), default=0.0)
    total = plan.order * sum(run.inputs for run in trial.runs)
    return (
        f"error at most {worst:.2g} of the predicted bound, in the "
        f"{sum(rows for rows, _ in judged):,} of {total:,} rows that have no flag and a bound"
    ), {"share_of_bound": worst}


def _judged(plan: ToeplitzPlan, trial: Trial, run: Run) -> Iterator[tuple[int, float]]:
    """For each matrix, its valid rows and the largest share of the bound among them."""
    with trial.open() as engine:
        for pushed, _ in run.blocks(engine.block, trial.name, trial.progress):
            first, inputs = engine.snapshots, engine.block.checked(pushed, 0)
            first_rows, shifts = inputs[:, :-1], inputs[:, -1]
            found, exact = engine.push(inputs), float_factors(first_rows, shifts)
            residuals = residual(found, shifted_rows(first_rows, shifts))
            errors = np.abs(found.reflection - exact.reflection)
            valid_rows = (~(found.overflow | found.singular)).sum(axis=1)
            for index in np.flatnonzero(valid_rows):
                where = f"{run.name}, matrix {first + index}"
                bounds = error_bounds(plan, first_rows[index], shifts[index])
                if not (rows := min(valid_rows[index], len(bounds.residual))):
                    continue
                if (found.signs[index, :rows] != exact.signs[index, :rows]).any():
                    raise CheckError(f"{where}: a sign in D is wrong")
                share = max(
                    (residuals[index, :rows, :rows] / bounds.residual[:rows, :rows]).max(),
                    (errors[index, : rows - 1] / bounds.reflection[: rows - 1]).max(initial=0),
                )
                if not share <= 1:
                    raise CheckError(f"{where}: {share:.3g} times the error bound")
                yield int(rows), float(share)
