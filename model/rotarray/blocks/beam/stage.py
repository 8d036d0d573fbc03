"""A hopping window with a beam beside its rotation array."""

import math

import numpy as np

from rotarray.block.contract import Plot, Score
from rotarray.block.derived import Derived
from rotarray.block.engine import Engine
from rotarray.block.streams import Array, Control, Field, Stream
from rotarray.block.trials import Finding, Trial
from rotarray.blocks.hopping.block import HoppingBlock
from rotarray.design import Design
from rotarray.fixed.formats import split_parts
from rotarray.recordings import Recording

_EXCESS_LIMIT_DB = 0.5
_MOST_ROWS_SCORED = 1 << 16
_JAMMER_DB = 40
_PLOT_RANGE_DB = 80


class BeamBlock(HoppingBlock):
    def __init__(self, design: Design) -> None:
        super().__init__(design)
        assert self.plan.beam is not None
        self.beam = plan = self.plan.beam
        output = Field("beam", plan.output, (), plan.parts, design.full_scale)
        self.outputs += (Stream("beams", (output,), in_blocks=True),)
        word, default = plan.steering, split_parts(plan.default_steering, plan.parts)
        self.controls += (Control("steering", word, default, word.min_code, word.max_code),)
        self.widths += ("beam.weight_bits",)
        self.settling += 2 * self.plan.covariance.hop
        kept = (
            f"unit weight on channel {plan.keys.reference}"
            if plan.keys.look is None
            else f"unit gain at {plan.keys.look:g} degrees"
        )
        self.description += (
            f" Each snapshot also gives a sample of the beam that has the least power with {kept};"
            " a window's weights apply from one hop after its end."
        )

    def accuracy(self, trial: Trial) -> Finding:
        from rotarray.blocks.beam.accuracy import hold_beam

        detail, figures = super().accuracy(trial)
        share = max(hold_beam(self.plan, self.beam, trial, run) for run in trial.runs)
        return f"{detail}; the beam at most {share:.2g} of its own", {
            **figures,
            "beam_share_of_bound": share,
        }

    def score(self, recording: Recording | None) -> list[Score]:
        """The beam's power over that of floating point, once the weights have adapted."""
        engines, powers = (Engine(self.model()), Engine(self.reference())), np.zeros(2)
        skipped = self.settling - self.plan.covariance.hop
        for rows in recording.blocks(_MOST_ROWS_SCORED) if recording else [self._jammed()]:
            beams = [engine.push(rows).beam[skipped:] for engine in engines]
            powers += np.square(np.abs(beams)).sum(axis=1)
            skipped = max(0, skipped - len(rows))
        ours, exact = powers + np.finfo(float).tiny
        excess = 10 * (math.log10(ours) - math.log10(exact))
        own = Score("beam_excess", excess, "dB", _EXCESS_LIMIT_DB, higher_is_better=False)
        return [*super().score(recording), own]

    def plots(self, recording: Recording | None) -> list[Plot]:
        """The gain of the last window's weights in each direction."""
        design = self.design
        if design.array is None or not design.complex:
            return []
        span = 90 if design.array.spacing else 180
        angles = np.linspace(-span, span, 2 * span + 1)
        rows = self._jammed()
        if recording:
            first = max(0, recording.samples - design.window.length)
            rows = recording.excerpt(first, recording.samples).read()
        window = np.zeros((design.window.length, design.channels), complex)
        window[-len(rows) :] = rows[-len(window) :]

        from rotarray.blocks.beam.model import weight_codes
        from rotarray.blocks.cholesky.model import factor_codes
        from rotarray.blocks.covariance.model import WindowSums

        plan, beam = self.plan, self.beam
        sums = WindowSums(plan.covariance).push(self.input.words(window)[0])[-1:]
        factor = factor_codes(plan.cholesky, sums, np.array([plan.threshold_code()])).factor
        codes = weight_codes(beam, factor, beam.steering_codes(beam.default_steering)).words[0]
        weights = codes[:, 0] - 1j * codes[:, 1]
        gains = np.abs(weights @ beam.response(angles)) / abs(weights @ beam.default_steering)
        decibels = 20 * np.log10(np.maximum(gains, 10 ** (-_PLOT_RANGE_DB / 20)))
        return [Plot("The last window's beam pattern", "degrees", "gain, dB", angles, decibels)]

    def explain(self) -> list[Derived]:
        return [*super().explain(), *self.beam.explain()]

    def _jammed(self) -> Array:
        """Noise, and a strong jammer for each three channels."""
        design, random = self.design, np.random.default_rng(0)

        def gaussian(*shape: int) -> Array:
            parts = random.normal(size=(*shape, self.plan.parts))
            return np.asarray(parts @ np.array([1, 1j])) if design.complex else parts[..., 0]

        count, jammers = 4 * self.settling, math.ceil(design.channels / 3)
        rows = gaussian(count, jammers) @ gaussian(jammers, design.channels)
        rows = 10 ** (_JAMMER_DB / 20) * rows + gaussian(count, design.channels)
        return np.asarray(rows * (0.9 * design.full_scale / np.abs(rows).max()))
