"""A hopping window under the block contract."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from rotarray.block.contract import Block, Score
from rotarray.block.derived import Derived
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Control, Field, Stream
from rotarray.block.trials import Check, Finding, Trial
from rotarray.blocks.cholesky.plan import SHIFT
from rotarray.blocks.hopping.plan import HoppingPlan
from rotarray.blocks.hopping.summary import HoppingSummary
from rotarray.blocks.tracker.block import TrackerBlock
from rotarray.blocks.tracker.engine import TrackerEngine
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.stimuli import corner_cases
from rotarray.blocks.tracker.trace import Trace
from rotarray.design import Design
from rotarray.recordings import Recording

SHIFTED = ("factor", "values")
"""The array's fields that come in each window's own units."""
_SHIFT_OF_ARRAY = {"factor": "states_shift", "values": "states_shift", "spectra": "results_shift"}

_SNAPSHOT_WEIGHT, _SOLVE_WEIGHT = 0.02, 5.0
_WORKLOAD_RESULTS = 8


def shift_of(stream: Stream) -> Field | None:
    """The field that gives the window's shift, in a stream that needs it."""
    is_shifted = any(field.name in SHIFTED for field in stream.fields)
    return Field(f"{stream.name}_shift", SHIFT, whole=np.int16) if is_shifted else None


class HoppingBlock(Block):
    """With `has_halves`, the C can gather in an interrupt, at the cost of a copy of the sums."""

    kind = "hopping"
    bounds_floats = True
    design: Design
    plan: HoppingPlan

    def __init__(self, design: Design, *, has_halves: bool = True) -> None:
        plan = HoppingPlan(design)
        self.design, self.plan, self.name = design, plan, design.name
        self.has_halves = has_halves
        self.array = TrackerBlock(plan.array.design)
        self.children = (self.array,)
        self.widths = self.array.widths
        self.description = _description(plan)
        self.input = Field("samples", plan.input, (plan.channels,), plan.parts, design.full_scale)
        self.outputs = tuple(map(self._once_a_hop, self.array.outputs))
        if plan.has_threshold:
            word, most = plan.cholesky.threshold, plan.cholesky.max_threshold_code
            default = design.threshold * plan.threshold_gain
            self.controls = (Control("threshold", word, default, 1, most),)

        self.settling = design.window.length * design.bands
        solving = _SOLVE_WEIGHT * max(1.0, plan.channels / 8) / plan.covariance.hop
        self.weight = self.array.weight * (_SNAPSHOT_WEIGHT + solving)

    def _once_a_hop(self, stream: Stream) -> Stream:
        fields = [
            replace(field, unit=field.unit * self.plan.unit) if field.name in SHIFTED else field
            for field in stream.fields
        ]
        if shift := shift_of(stream):
            fields.append(shift)
        hop, bands = self.plan.covariance.hop, self.design.bands
        return replace(stream, fields=tuple(fields), every=hop, bands=bands)

    def model(self) -> Runner:
        from rotarray.blocks.hopping.runner import HoppingRunner  # It loads Numba.

        return HoppingRunner(self)

    def reference(self) -> Runner:
        from rotarray.blocks.hopping.runner import HoppingRunner

        return HoppingRunner(self, exact=True)

    def corners(self, count: int, seed: int = 0) -> Array:
        return corner_cases(self.design, count, seed, shortest=self.settling)

    def accuracy(self, trial: Trial) -> Finding:
        from rotarray.blocks.hopping.accuracy import hold_to_bounds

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
        """Whole hops of the switching scene, scaled to the threshold if full scale allows."""
        from rotarray.scenes import switching_scene

        design, covariance = self.design, self.plan.covariance
        rounds = math.ceil(_WORKLOAD_RESULTS / design.bands)
        count = rounds * covariance.hop * design.bands
        window = min(covariance.length, count)
        scene = switching_scene(
            count, channels=design.channels, window=window, is_complex=design.complex
        )
        gain = min(design.threshold / scene.threshold or math.inf, design.full_scale)
        return np.asarray(scene.samples * gain)

    def summary(self) -> HoppingSummary:
        return HoppingSummary(Plan(self.design))

    def engine(self, runner: Runner) -> TrackerEngine:
        return TrackerEngine(runner)

    def result(self, arrays: dict[str, Array]) -> Trace:
        shifts = {name: arrays.pop(name, None) for name in set(_SHIFT_OF_ARRAY.values())}
        for name in arrays.keys() & _SHIFT_OF_ARRAY.keys():
            if (shift := shifts[_SHIFT_OF_ARRAY[name]]) is not None:
                arrays[name] = np.einsum("r,r...->r...", np.ldexp(1.0, -shift), arrays[name])
        return self.array.result(arrays)


def _description(plan: HoppingPlan) -> str:
    design, covariance = plan.design, plan.covariance
    sentences = [
        f"{design.algorithm.upper()} for {design.channels} "
        f"{'complex' if design.complex else 'real'} channels, with a window of "
        f"{covariance.length} snapshots that hops by {covariance.hop}. After each hop it gives the "
        "rank, which counts the window's "
        f"{'singular values above the threshold' if plan.has_threshold else 'sources'}, and a "
        "unitary basis whose first `rank` columns span the signal subspace."
    ]
    if plan.array.whitens:
        sentences.append("Results are in whitened coordinates.")
    if design.bands > 1:
        sentences.append(f"It serves {design.bands} independent bands in turn.")
    if plan.has_threshold:
        scale = plan.threshold_gain / plan.cholesky.threshold.lsb
        sentences.append(
            f"A threshold in the recording's units, times {scale:.9g} and rounded, is its code."
        )
    return " ".join(sentences)
