"""The checks that `verify` makes of a denoiser."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from rotarray.blocks.denoiser import (
    Denoised,
    DenoiserDesign,
    DenoiserModel,
    DenoiserPlan,
    FloatDenoiser,
)
from rotarray.blocks.denoiser.stimuli import corner_signal, tones_in_noise
from rotarray.errors import CheckError, InputError
from rotarray.recordings import Recording, as_recording
from rotarray.support.arguments import Array
from rotarray_flow.denoiser.engines import open_engine
from rotarray_flow.engines import MODELS, SIMULATORS
from rotarray_flow.jobs.verify.benches import bench_check
from rotarray_flow.jobs.verify.checks import Check, Request, attempt
from rotarray_flow.support.inputs import open_source
from rotarray_hdl.blocks.denoiser import run_benches

LEAST_MARGIN_DB = 15.0
"""How far under the noise the model's difference from floating point must lie."""

_BLOCK = 1024
_ACCURACY_SAMPLES = 4000
# Samples of each corner case: faster engines get more.
_STRETCH = {"c": 2000, "icarus": 6}
_USUAL_STRETCH = 100


class _Leg(NamedTuple):
    """A signal to run from the start, and the noise level to set halfway through it."""

    name: str
    signal: Recording
    later_level: float | None = None

    def blocks(self, stage: str, request: Request) -> Iterator[tuple[int, Array]]:
        size = min(_BLOCK, math.ceil(self.signal.samples / 2))
        for index, block in enumerate(self.signal.blocks(size)):
            request.progress(f"{stage}: {self.name}", index * size, self.signal.samples)
            yield index * size, block[:, 0]


def checks(design: DenoiserDesign, request: Request) -> Iterator[Check]:
    if request.agreement is not None:
        raise InputError("--agreement is about a tracker's rank, not a denoiser. Leave it out.")
    plan, recorded = DenoiserPlan(design), []
    if request.recording is not None:
        signal = open_source(request.recording, request.reading, channels=1, is_complex=False)
        recorded.append(_Leg("recorded samples", signal))
    tones = _Leg("samples of tones in noise", as_recording(tones_in_noise(plan, _ACCURACY_SAMPLES)))
    accuracy = partial(_accuracy, design, [*recorded, tones], request)
    yield attempt("model against floating point", accuracy)
    for name in (name for name in request.engines if name not in MODELS):
        corners = as_recording(corner_signal(plan, _STRETCH.get(name, _USUAL_STRETCH)))
        legs = [
            *recorded,
            _Leg("corner cases", corners, min(2 * design.noise.level, design.full_scale)),
        ]
        check = attempt(
            f"{name} against the model", partial(_equality, design, name, legs, request)
        )
        yield check
        if name in SIMULATORS and check.status == "passed":
            run_under = partial(run_benches, design, folder=request.folder)
            yield bench_check(run_under, name, request.progress)


def _accuracy(design: DenoiserDesign, legs: list[_Leg], request: Request) -> str:
    findings = []
    for leg in legs:
        model, exact = DenoiserModel(design), FloatDenoiser(design)
        energy, clipped = 0.0, 0
        for _, block in leg.blocks("model", request):
            fixed = model.push(block)
            difference = (fixed.output - exact.push(block).output) / model.plan.input_noise_level
            energy += float(difference @ difference)
            clipped += int(fixed.overflow.sum())
        margin = 10 * math.log10(leg.signal.samples / energy) if energy else math.inf
        findings.append(
            f"{abs(margin):.0f} dB {'under' if margin >= 0 else 'over'} the noise on "
            f"{leg.signal.samples:,} {leg.name}" + f", of which {clipped:,} clipped" * (clipped > 0)
        )
        if margin < LEAST_MARGIN_DB:
            cure = "full_scale" if clipped else "fixed.word_bits or fixed.input_bits"
            raise CheckError(
                f"the difference is {findings[-1]}, and must be {LEAST_MARGIN_DB:g} dB under it. "
                f"Raise {cure}."
            )
    return "the difference is " + ", and ".join(findings)


def _equality(design: DenoiserDesign, name: str, legs: list[_Leg], request: Request) -> str:
    request.progress(f"{name}: building", 0, 0)
    for leg in legs:
        model = DenoiserModel(design)
        with open_engine(name, design, request.folder) as engine:
            for first, block in leg.blocks(name, request):
                if leg.later_level and 2 * first >= leg.signal.samples:
                    model.set_noise_level(leg.later_level)
                    engine.set_noise_level(leg.later_level)
                _compare(model.plan, model.push(block), engine.push(block), first, leg)
    return "every bit equal on " + " and ".join(
        f"{leg.signal.samples:,} {leg.name}" for leg in legs
    )


def _compare(plan: DenoiserPlan, wanted: Denoised, found: Denoised, first: int, leg: _Leg) -> None:
    differs = (wanted.output != found.output) | (wanted.overflow != found.overflow)
    if differs.any():
        at, lsb = int(differs.argmax()), plan.sample.lsb * plan.design.full_scale
        theirs, ours = (
            f"code {result.output[at] / lsb:.0f} with overflow {result.overflow[at]:d}"
            for result in (found, wanted)
        )
        raise CheckError(
            f"{leg.name}: first difference at sample {first + at}: the output is {theirs}, "
            f"and the model's is {ours}"
        )
