"""The streaming denoiser under the block contract."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rotarray.block.contract import Block, Score
from rotarray.block.derived import Derived
from rotarray.block.engine import Engine
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Field, Stream
from rotarray.block.trials import Finding, Trial
from rotarray.blocks.denoiser.design import DenoiserDesign
from rotarray.blocks.denoiser.engine import Denoised, DenoiserEngine
from rotarray.blocks.denoiser.plan import DenoiserPlan
from rotarray.blocks.denoiser.stimuli import corner_signal, tones_in_noise
from rotarray.blocks.tracker.block import TrackerBlock
from rotarray.errors import CheckError, InputError, RotarrayWarning
from rotarray.recordings import ReadOptions, Recording, as_recording
from rotarray.support.arguments import as_numbers
from rotarray.support.inputs import Source

LEAST_MARGIN_DB = 15.0
"""How far under the noise the model's difference from floating point must lie."""

_STRETCHES = 6
_TONES = 4000
_BLOCK = 1024


@dataclass
class DenoiseSummary:
    samples: int = 0
    overflows: int = 0

    def __str__(self) -> str:
        return f"Denoised {self.samples:,} samples."

    def add(self, _: Array, result: Denoised) -> None:
        self.samples += len(result.output)
        self.overflows += int(result.overflow.sum())

    def warn(self) -> None:
        if self.overflows:
            warnings.warn(
                f"{self.overflows:,} samples overflowed and were clipped. "
                "Raise the design's full_scale.",
                RotarrayWarning,
                stacklevel=2,
            )


class DenoiserBlock(Block):
    kind = "denoiser"
    item = ("sample", "samples")
    settling = _STRETCHES
    weight = 3.0
    widths = ("fixed.word_bits",)
    plan: DenoiserPlan

    def __init__(self, design: DenoiserDesign) -> None:
        plan, scale = DenoiserPlan(design), design.full_scale
        self.design, self.plan, self.name = design, plan, design.name
        self.tracker = TrackerBlock(design.tracker())
        retuning = (
            "To follow a new noise level at run time, multiply the "
            f"{'whitened ' if plan.whitening_codes else ''}noise's RMS value, in the recording's "
            f"units, by {plan.threshold_scale:.9g}. Rounded, that is the threshold's code."
        )
        following = f"It finds the noise by itself, in samples at {design.usual_rate:g} Hz."
        self.description = (
            f"This denoiser {plan.summary} Each output is the estimate of the input {plan.delay} "
            f"samples before it. Samples are {plan.sample}. "
            f"{following if plan.bands else retuning} "
            "`rotarray denoise IN OUT --design design.toml` gives the same bits."
        )
        self.input = Field("samples", plan.sample, (1,), unit=scale)
        fields = (Field("output", plan.sample, unit=scale), Field.flag("overflow"))
        self.outputs = (Stream("results", fields),)
        self.children = (self.tracker,)
        if plan.bands:
            self.settling = max(plan.bands.frame, _STRETCHES)
        else:
            self.controls = self.tracker.controls

    def model(self) -> Runner:
        from rotarray.blocks.denoiser.runners import FixedRunner  # It loads Numba.

        return FixedRunner(self, self.tracker.model())

    def reference(self) -> Runner:
        from rotarray.blocks.denoiser.runners import FloatRunner

        return FloatRunner(self, self.tracker.reference())

    def corners(self, count: int, seed: int = 0) -> Array:
        return corner_signal(self.plan, math.ceil(count / _STRETCHES), seed)[:count, np.newaxis]

    def accuracy(self, trial: Trial) -> Finding:
        signals = {"samples of tones in noise": as_recording(tones_in_noise(self.plan, _TONES))}
        if trial.recording:
            signals = {"recorded samples": trial.recording.segments[0].rows, **signals}
        findings = []
        for name, signal in signals.items():
            margin, clipped = self._margin_db(trial.open, signal)
            side, clips = "under" if margin >= 0 else "over", f", of which {clipped:,} clipped"
            findings.append(
                f"{abs(margin):.0f} dB {side} the noise on {signal.samples:,} {name}"
                f"{clips if clipped else ''}"
            )
            if margin < LEAST_MARGIN_DB:
                cure = "full_scale" if clipped else "fixed.word_bits or fixed.input_bits"
                raise CheckError(
                    f"the difference is {findings[-1]}, and must be {LEAST_MARGIN_DB:g} dB under "
                    f"it. Raise {cure}."
                )
        return "the difference is " + ", and ".join(findings), {}

    def score(self, recording: Recording | None) -> list[Score]:
        signal = recording or as_recording(tones_in_noise(self.plan, _TONES))
        margin, _ = self._margin_db(lambda: Engine(self.model()), signal)
        return [Score("rounding under the noise", margin, "dB", LEAST_MARGIN_DB, True)]

    def _margin_db(self, start: Callable[[], Engine], signal: Recording) -> tuple[float, int]:
        """The noise over an engine's difference from floating point; and the samples clipped.

        A noise that is followed is taken to be what floating point removes.
        """
        exact, error, removed, clipped = Engine(self.reference()), 0.0, 0.0, 0
        unit, waiting = self.plan.input_noise_level, np.zeros(self.plan.delay)
        with start() as engine:
            for rows in signal.blocks(_BLOCK):
                found, wanted = engine.push(rows), exact.push(rows).output
                delayed, waiting = np.split(np.append(waiting, rows), [len(rows)])
                error += float(np.sum(((found.output - wanted) / unit) ** 2))
                removed += float(np.sum(((delayed - wanted) / unit) ** 2))
                clipped += int(found.overflow.sum())
        noise = removed if self.plan.bands else signal.samples
        return 10 * math.log10(max(noise, 1e-30) / error) if error else math.inf, clipped

    def explain(self) -> list[Derived]:
        return self.plan.explain()

    def read(self, source: Source, reading: ReadOptions | None) -> Recording:
        recording = super().read(source, reading)
        self.design.warn_of_rate(recording)
        return recording

    def workload(self) -> Array:
        return tones_in_noise(self.plan, 1000)[:, np.newaxis]

    def summary(self) -> DenoiseSummary:
        return DenoiseSummary()

    def engine(self, runner: Runner) -> DenoiserEngine:
        return DenoiserEngine(runner)

    def result(self, arrays: dict[str, Array]) -> Denoised:
        return Denoised(**arrays)

    def checked(self, rows: ArrayLike, first: int) -> Array:
        values = as_numbers(rows, "the signal")
        if values.shape[1:] not in ((), (1,)) or not values.ndim or values.dtype.kind == "c":
            raise InputError(f"the signal is {values.dtype} {values.shape}. Give a real vector.")
        return values.reshape(-1, 1)
