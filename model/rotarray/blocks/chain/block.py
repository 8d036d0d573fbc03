"""A block made of two: a stage that turns each input into one for the core, and the core."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from rotarray.block.contract import Block, Plot, Score, Summary
from rotarray.block.derived import Derived
from rotarray.block.engine import Engine
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Items, Stream
from rotarray.block.trials import Check, Filter, Finding, Trial
from rotarray.design.schema import DesignFile
from rotarray.recordings import Recording, as_recording


class Stage(Block):
    """A block that can stand in front of another. Its one output is the field `samples`."""

    def floating(self, float_type: type[np.floating[Any]]) -> Runner:
        """`reference` in the arithmetic of a floating-point engine."""
        return self.reference()

    def front(self, float_type: type[np.floating[Any]] | None) -> Filter:
        engine = Engine(self.floating(float_type) if float_type else self.model())
        return lambda rows: engine.push(rows)["samples"]


class Chain(Block):
    """It has the stage's input, and the core's outputs, controls and plan.

    `summary` starts the core's kind of summary, but about the levels at the chain's own input.
    """

    kind = "chain"

    def __init__(
        self, design: DesignFile, stage: Stage, core: Block, summary: Callable[[], Summary]
    ) -> None:
        if stage.outputs != (Stream("results", (core.input,)),):
            raise TypeError(
                f"{stage.name} gives {stage.outputs}, and {core.name} takes {core.input}"
            )
        self.design, self.plan, self.name = design, core.plan, design.name
        self.stage, self.core, self.children = stage, core, (stage, core)
        self.description = f"{core.description} {stage.description}"
        self.input, self.outputs, self.controls = stage.input, core.outputs, core.controls
        self.settling, self.filling = max(stage.settling, core.settling), core.filling
        self.weight, self.widths = stage.weight + core.weight, core.widths
        self.bounds_floats, self._summary = core.bounds_floats, summary

    def model(self) -> Runner:
        return _ChainRunner(self, self.stage.model(), self.core.model())

    def reference(self) -> Runner:
        return _ChainRunner(self, self.stage.reference(), self.core.reference())

    def corners(self, count: int, seed: int = 0) -> Array:
        """The core's, as far as the stage's input can hold them, and then the stage's."""
        own = self.stage.corners(count // 4, seed)
        held, _ = self.input.words(self.core.corners(count - len(own), seed))
        return np.concatenate([self.input.values(held), own])

    def accuracy(self, trial: Trial) -> Finding:
        first, _ = self.stage.accuracy(replace(trial, open=lambda: Engine(self.stage.model())))
        detail, figures = self.core.accuracy(trial)
        return f"{detail}; {first}", figures

    def judge(self, trial: Trial) -> Iterable[Check]:
        return self.core.judge(trial)

    def score(self, recording: Recording | None) -> list[Score]:
        """The core rounds to the same step itself, but cannot see what the input clips."""
        scores = self.core.score(self._seen(recording))
        if recording is None:
            return scores
        clipped = sum(int(self.input.words(rows)[1].sum()) for rows in recording.blocks(4096))
        return [*scores, Score("clipped", clipped, self.item[1], 0, False)]

    def plots(self, recording: Recording | None) -> list[Plot]:
        return self.core.plots(self._seen(recording))

    def _seen(self, recording: Recording | None) -> Recording | None:
        return recording and as_recording(self.stage.front(np.float64)(recording.read()))

    def explain(self) -> list[Derived]:
        return [*self.stage.explain(), *self.core.explain()]

    def workload(self) -> Array:
        return self.core.workload()

    def summary(self) -> Summary:
        return self._summary()

    def engine(self, runner: Runner) -> Engine:
        return self.core.engine(runner)

    def result(self, arrays: dict[str, Array]) -> Any:
        return self.core.result(arrays)

    def front(self, float_type: type[np.floating[Any]] | None) -> Filter:
        first, second = self.stage.front(float_type), self.core.front(float_type)
        return lambda rows: second(first(rows))


class _ChainRunner(Runner):
    def __init__(self, block: Chain, stage: Runner, core: Runner) -> None:
        super().__init__(block)
        self._stage, self._core = stage, core
        self.float_type = core.float_type

    def _run(self, samples: Array, save: Array) -> Items:
        self._core.settings = self.settings
        return self._core.run(self._stage.run(samples)["samples"], save)
