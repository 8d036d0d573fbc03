"""An engine against the model, bit for bit."""

import numpy as np

from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Items
from rotarray.block.trials import Finding, Run, Trial
from rotarray.errors import CheckError


def equal_bits(trial: Trial) -> Finding:
    """The first difference raises `CheckError`."""
    for run in trial.runs:
        trial.progress(f"{trial.name}: building", 0, 0)
        with trial.open() as engine:
            compare_with_model(engine.runner, run, trial)
    figures = {"snapshots": sum(run.inputs for run in trial.runs)}
    return f"every bit equal on {trial.extent(engine.block.item[1])}", figures


def compare_with_model(runner: Runner, run: Run, trial: Trial) -> None:
    block, model, compared = runner.block, runner.block.model(), 0
    for rows, segment in run.blocks(block, trial.name, trial.progress):
        model.settings.update(segment.settings)
        runner.settings.update(segment.settings)
        taken = model.taken
        samples, _ = block.input.words(block.checked(rows, taken))
        save, _, _ = block.requests(taken, len(samples), segment.every)
        expected, found = model.run(samples, save), runner.run(samples, save)
        if difference := _first_difference(runner, expected, found, taken, save):
            raise CheckError(f"{run.name}: {difference}")
        compared += sum(words.size for words in found.values())
    if not compared and run is trial.corners:
        raise CheckError(f"{run.name}: no outputs were compared")


def _first_difference(
    runner: Runner, expected: Items, found: Items, taken: int, save: Array
) -> str | None:
    differences = []
    for stream in runner.block.outputs:
        for field in stream.fields:
            wanted, got = expected[field.name], found[field.name]
            if len(places := np.argwhere(got != wanted)):
                item, *entry = place = tuple(places[0].tolist())
                if field.by_columns:
                    entry[:2] = entry[1::-1]
                at = taken + int(stream.ends(taken, len(save), save)[item // stream.burst])
                codes = f"code {int(got[place])}, and the model's is {int(wanted[place])}"
                differences.append((at, f"{field.name}{entry or ''} is {codes}"))
    if not differences:
        return None
    at, text = min(differences, key=lambda difference: difference[0])
    return f"first difference at {runner.block.item[0]} {at}: {text}"
