"""The talker finder under the block contract."""

import math
from collections.abc import Iterable

import numpy as np

from rotarray.block.contract import Block, Plot, Score
from rotarray.block.derived import Derived
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Field, Stream
from rotarray.block.trials import Finding, Run, Trial, corner_run
from rotarray.blocks.directions.block import DirectionsBlock, bearing_fields, bearing_score
from rotarray.blocks.hopping.block import HoppingBlock
from rotarray.blocks.stft.plan import StftPlan
from rotarray.blocks.stft.runner import Framer
from rotarray.blocks.talkers.results import Talkers, TalkersSummary
from rotarray.blocks.talkers.stimuli import corner_cases, tones
from rotarray.blocks.tracker.block import TrackerBlock
from rotarray.blocks.voting.plan import VotingPlan
from rotarray.design import Design
from rotarray.errors import CheckError
from rotarray.fixed.formats import Format
from rotarray.recordings import Recording, as_recording

_BEARING_LIMIT = 1.0
_BAND_EFFORT = 500
_MOST_ROWS_SCORED = 1 << 16


class TalkersBlock(Block):
    kind = "talkers"
    item = ("sample", "samples")
    design: Design
    plan: VotingPlan

    def __init__(self, design: Design) -> None:
        assert design.stft is not None
        self.design, self.name = design, design.name
        word = Format(design.fixed.input_bits, design.fixed.input_bits - 1)
        self.input = Field("samples", word, (design.channels,), 1, design.full_scale)
        self.stft = stft = StftPlan(design.stft, design.channels, word)
        self.finder = finder = DirectionsBlock(design, self._core_named)
        self.children, results = (finder,), finder.outputs[0]
        self.plan = plan = VotingPlan(finder.search, results.every)

        every = results.every * stft.hop
        counts = tuple(field for field in results.fields if field.name in ("rank", "overflow"))
        self.outputs = (
            Stream("results", counts, every, burst=plan.bands),
            Stream("bearings", bearing_fields(plan.places), every),
        )
        self.description = (
            f"Talker finder for {design.channels} microphones at {design.stft.sample_rate:g} Hz. "
            f"An STFT gives {plan.bands} bands, each band's subspace votes for its direction, and "
            f"every {every} samples the tally gives up to {plan.places} bearings."
        )
        self.settling = every
        self.weight = finder.weight * plan.bands / stft.hop
        own = (key for key in finder.widths if key != "fixed.input_bits")
        self.widths = (*own, "stft.bin_bits", "fixed.input_bits")

    def _core_named(self, name: str) -> Block:
        """The core of a design whose snapshots are the bins."""
        design, stft = self.design, self.stft
        changes: dict[str, object] = {
            "name": name,
            "stft": None,
            "directions": None,
            "complex": True,
        }
        changes |= {"bands": len(stft.bins), "full_scale": design.full_scale * stft.gain}
        changes |= {"fixed.input_bits": stft.bin.bits}
        if design.sources == "auto" and design.window.length <= design.channels:
            # So few frames have no count. The search goes by the gaps between the values.
            changes |= {"sources": 1, "false_alarm": None}
        bands = design.changed(changes)
        if bands.window.kind == "hopping":
            return HoppingBlock(bands, has_halves=False)  # They would double the memory.
        return TrackerBlock(bands)

    def model(self) -> Runner:
        from rotarray.blocks.talkers.runner import TalkersRunner

        return TalkersRunner(self)

    def reference(self) -> Runner:
        from rotarray.blocks.talkers.runner import TalkersRunner

        return TalkersRunner(self, exact=True)

    def corners(self, count: int, seed: int = 0) -> Array:
        return corner_cases(self, count, seed)

    def workload(self) -> Array:
        """Every band holds one source, so every band is searched and votes."""
        return tones(self, 2 * self.settling * math.ceil(4 / self.plan.frames_per_round))

    def accuracy(self, trial: Trial) -> Finding:
        """Only the talkers leave an engine, so this holds the model's stages to their bounds."""
        finder, share = self.finder, max(self._transform_error(run, trial) for run in trial.runs)
        bands = Trial(
            trial.name, lambda: finder.engine(finder.model()), corner_run(finder, _BAND_EFFORT)
        )
        detail, figures = finder.accuracy(bands)
        own = f"the model's transform is off by at most {share:.2g} of its bound"
        detail = f"{own} on {trial.extent('samples')}; in the bands, {detail}"
        return detail, {**figures, "transform_share_of_bound": share}

    def _transform_error(self, run: Run, trial: Trial) -> float:
        stft, worst = self.stft, 0.0
        fixed, exact = Framer(stft), Framer(stft, exact=True)
        for rows, _ in run.blocks(self, trial.name, trial.progress):
            codes = self.input.words(rows)[0]
            errors = fixed.run(codes) * stft.bin.lsb - exact.run(codes * stft.input.lsb)
            worst = max(worst, float(np.abs(errors).max(initial=0)))
        if worst > stft.error_bound:
            raise CheckError(
                f"{run.name}: a bin is off by {worst:.3g}, where rounding allows "
                f"{stft.error_bound:.3g}"
            )
        return worst / stft.error_bound

    def score(self, recording: Recording | None) -> list[Score]:
        return [bearing_score(self, self._blocks(recording), _BEARING_LIMIT)]

    def plots(self, recording: Recording | None) -> list[Plot]:
        from rotarray.blocks.talkers.runner import TalkersRunner

        runner = TalkersRunner(self)
        for rows in self._blocks(recording):
            runner.run(self.input.words(rows)[0])
        angles, votes = self.plan.grid.angles, runner.tally.votes
        return [Plot("The tally at the end", "Direction (degrees)", "Votes", angles, votes)]

    def _blocks(self, recording: Recording | None) -> Iterable[Array]:
        sound = recording or as_recording(tones(self, 16 * self.settling))
        return sound.blocks(_MOST_ROWS_SCORED)

    def explain(self) -> list[Derived]:
        bands = [row._replace(name=f"bands' {row.name}") for row in self.finder.core.explain()]
        return [*self.stft.explain(), *bands, *self.plan.search.explain(), *self.plan.explain()]

    def summary(self) -> TalkersSummary:
        return TalkersSummary()

    def result(self, arrays: dict[str, Array]) -> Talkers:
        return Talkers(**arrays)
