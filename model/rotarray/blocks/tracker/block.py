"""The tracker under the block contract."""

import math
from collections.abc import Iterable

import numpy as np

from rotarray.block.contract import Block, Score
from rotarray.block.derived import Derived
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Control, Field, Stream
from rotarray.block.trials import Check, Finding, Trial
from rotarray.blocks.tracker.engine import TrackerEngine
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.stimuli import corner_cases
from rotarray.blocks.tracker.summary import TrackSummary
from rotarray.blocks.tracker.trace import Trace
from rotarray.design import Design
from rotarray.fixed.formats import Format
from rotarray.recordings import Recording

_LONGEST_SETTLING = 1024
_SCENE_ENTRIES = 1200 * 8 * 8
"""Snapshots times channels²: at 8 channels the scene switches eight times."""
_LONGEST_ROUND = 4096


class TrackerBlock(Block):
    kind = "tracker"
    bounds_floats = True
    widths: tuple[str, ...] = ("fixed.word_bits", "fixed.input_bits")
    design: Design
    plan: Plan

    def __init__(self, design: Design) -> None:
        plan = Plan(design)
        self.design, self.plan, self.name = design, plan, design.name
        self.description = _description(plan)
        vector, matrix, scale = (plan.channels,), (plan.channels,) * 2, design.full_scale
        self.input = Field("samples", plan.input, vector, plan.parts, scale)
        results: tuple[Field, ...] = (
            Field("rank", Format(8, 0), whole=np.int16),
            Field.flag("overflow"),
        )
        if plan.is_svd:
            # Whitening scales the samples, and the threshold with them.
            unit = 1 / plan.threshold_gain
            values = Field("values", plan.factor, vector, unit=unit, series="spectra")
            results += (Field.flag("crowded"), values)
            self.widths += ("sweeps" if plan.is_restarted else "passes",)
        state = (
            Field("basis", plan.basis, matrix, plan.parts, by_columns=True),
            Field("factor", plan.factor, matrix, plan.parts, scale, by_columns=True),
        )
        self.outputs = (Stream("results", results), Stream("states", state, on_request=True))
        if plan.has_output:
            output = Field("output", plan.factor, vector, plan.parts, scale)
            self.outputs += (Stream("outputs", (output,)),)
        threshold, most = design.threshold * plan.threshold_gain, plan.max_threshold_code
        is_live = plan.period > 0 or not plan.is_sliding
        self.controls = (Control("threshold", plan.factor, threshold, 1, most, is_live),)

        length = design.window.length
        settling = plan.period + length if plan.period else min(4 * length, _LONGEST_SETTLING)
        self.settling = settling * design.bands
        self.filling = length * design.bands if plan.is_sliding else 0
        self.weight = max(1.0, (plan.channels / 8) ** 2)

    def model(self) -> Runner:
        from rotarray.blocks.tracker.runner import TrackerRunner  # It loads Numba.

        return TrackerRunner(self)

    def reference(self) -> Runner:
        from rotarray.blocks.tracker.runner import TrackerRunner

        return TrackerRunner(self, exact=True)

    def corners(self, count: int, seed: int = 0) -> Array:
        return corner_cases(self.design, count, seed)

    def accuracy(self, trial: Trial) -> Finding:
        from rotarray.blocks.tracker.accuracy import hold_to_bounds

        return hold_to_bounds(self.plan, trial)

    def judge(self, trial: Trial) -> Iterable[Check]:
        from rotarray.blocks.tracker.agreement import agreement_check

        return [agreement_check(self.design, trial)] if trial.recording else []

    def score(self, recording: Recording | None) -> list[Score]:
        from rotarray.blocks.tracker.scores import subspace_scores

        return subspace_scores(self, recording)

    def explain(self) -> list[Derived]:
        return self.plan.explain()

    def workload(self) -> Array:
        """The switching scene, scaled to the threshold as far as the full scale allows.

        It fills the window and then lasts whole refresh periods, so its mean is the steady one.
        """
        from rotarray.scenes import switching_scene

        design, length = self.design, self.design.window.length
        one_round = min(self.plan.period or 300, _LONGEST_ROUND)
        rounds = math.ceil(_SCENE_ENTRIES / design.channels**2 / one_round)
        scene = switching_scene(
            length + rounds * one_round,
            channels=design.channels,
            window=length,
            is_complex=design.complex,
        )
        gain = min(design.threshold / scene.threshold or math.inf, design.full_scale)
        return np.asarray(scene.samples * gain)

    def summary(self) -> TrackSummary:
        return TrackSummary(self.plan)

    def engine(self, runner: Runner) -> TrackerEngine:
        return TrackerEngine(runner)

    def result(self, arrays: dict[str, Array]) -> Trace:
        return Trace(**arrays)


def _description(plan: Plan) -> str:
    design = plan.design
    sentences = [
        f"{design.algorithm.upper()} subspace tracker for {design.channels} "
        f"{'complex' if design.complex else 'real'} channels, with "
        f"{'a sliding' if plan.is_sliding else 'an exponential'} window of {design.window.length} "
        f"snapshots. After each snapshot it gives the rank, which "
        f"{_rank_meaning(design)}, and a unitary basis whose first `rank` columns span the signal "
        "subspace."
    ]
    if plan.is_svd:
        sentences.append("It gives the singular values too, descending, in the basis's order.")
    if plan.has_output:
        part = "projection on" if design.output == "projection" else "residual outside"
        sentences.append(f"It also gives the snapshot's {part} that subspace.")
    if plan.whitens:
        sentences.append("The input is whitened first, and results are in whitened coordinates.")
    if design.bands > 1:
        sentences.append(f"It serves {design.bands} independent bands in turn.")
    sentences.append(
        f"A {'singular value or a ' if plan.is_svd else ''}threshold in the recording's units, "
        f"times {plan.threshold_gain / plan.factor.lsb:.9g} and rounded, is its code."
    )
    if design.sources is not None:
        sentences.append("This design does not use the threshold.")
    return " ".join(sentences)


def _rank_meaning(design: Design) -> str:
    if design.sources == "auto":
        return "counts the window's singular values that stand out from the noise"
    if design.sources is not None:
        return f"is always {design.sources}"
    verb = "estimates the number of" if design.algorithm == "ulv" else "counts"
    return f"{verb} the window's singular values above the threshold"
