"""Directions under the block contract: any core that gives a rank and a basis, and the search."""

import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from rotarray.block.contract import Block, Plot, Score, Summary
from rotarray.block.derived import Derived
from rotarray.block.engine import Engine
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Control, Field, Stream
from rotarray.block.trials import Check, Filter, Finding, Trial
from rotarray.blocks.directions.grid import ANGLE, FIT, MISSING
from rotarray.blocks.directions.plan import GAIN, SearchPlan
from rotarray.blocks.directions.reference import bearing_errors
from rotarray.blocks.directions.stimuli import plane_waves
from rotarray.design import Design
from rotarray.errors import RotarrayWarning
from rotarray.fixed.formats import split_parts
from rotarray.recordings import Recording, as_recording

_BEARING_LIMIT = 0.1
_MOST_ROWS_SCORED = 1 << 16


def bearing_fields(places: int) -> tuple[Field, Field]:
    return (
        Field("angles", ANGLE, (places,), missing=MISSING),
        Field("fit", FIT, (places,), missing=MISSING),
    )


def bearing_score(block: Block, rows: Iterable[Array], limit: float) -> Score:
    """The distance from a floating-point bearing to the model's nearest, at the 95th percentile.

    Results whose count differs are left out, as long as they are under a tenth.
    """
    model, reference = Engine(block.model()), Engine(block.reference())
    pairs = [(model.push(x).angles, reference.push(x).angles) for x in rows]
    found, exact = map(np.concatenate, zip(*pairs, strict=True))
    is_alike = np.isnan(found).sum(axis=1) == np.isnan(exact).sum(axis=1)
    is_kept = is_alike | (np.mean(is_alike[~np.isnan(exact).all(axis=1)].tolist() or [1]) < 0.9)
    misses = np.nan_to_num(bearing_errors(found[is_kept], exact[is_kept]), nan=180.0)
    error = float(np.quantile(misses, 0.95)) if len(misses) else 0.0
    return Score("bearing_error", error, "degrees", limit, higher_is_better=False)


class DirectionsBlock(Block):
    """`core_named` builds the core under a name: the C adds to the core's own API, while the
    Verilog puts a new top module round it."""

    kind = "directions"
    design: Design

    def __init__(self, design: Design, core_named: Callable[[str], Block]) -> None:
        self.design, self.name, self.core_named = design, design.name, core_named
        self.core = core = core_named(design.name)
        self.plan, self.input, self.children = core.plan, core.input, (core,)
        fields = {field.name: field for stream in core.outputs for field in stream.fields}
        by_values = design.stft is not None and "values" in fields
        self.searched_fields = ("rank", "basis", "values") if by_values else ("rank", "basis")
        self.search = plan = SearchPlan(
            design, fields["basis"].format, fields["values"].format if by_values else None
        )

        every = core.outputs[0].every * plan.keys.every
        self.bearings = Stream("bearings", bearing_fields(plan.places), every, core.design.bands)
        self.outputs = (*core.outputs, self.bearings)
        self.controls = core.controls
        if plan.has_live_gains:
            gains = Control("gains", GAIN, split_parts(plan.gains, 2), GAIN.min_code, GAIN.max_code)
            self.controls += (gains,)

        self.description = (
            f"{core.description} A MUSIC search then gives up to {plan.places} directions."
        )
        self.settling = max(core.settling, every * core.design.bands)
        self.filling = core.filling
        self.weight = core.weight + plan.grid.points * plan.channels**2 / 8192 / every
        self.widths = (*core.widths, "directions.table_bits")
        if plan.geometries[0].aliases():
            warnings.warn(
                "the array is ambiguous: different directions give the same response, so a bearing "
                "may be a ghost. Put elements at most half a wavelength apart, and check the unit "
                "in [array]: wavelengths, or metres with [stft].",
                RotarrayWarning,
                stacklevel=1,
            )

    def model(self) -> Runner:
        from rotarray.blocks.directions.runner import DirectionsRunner

        return DirectionsRunner(self, self.core.model())

    def reference(self) -> Runner:
        from rotarray.blocks.directions.runner import DirectionsRunner

        return DirectionsRunner(self, self.core.reference())

    def corners(self, count: int, seed: int = 0) -> Array:
        """The core's own, and then plane waves, the first from the grid's ends."""
        own = count // 2
        return np.concatenate([self.core.corners(count - own, seed), plane_waves(self, own, seed)])

    def accuracy(self, trial: Trial) -> Finding:
        from rotarray.blocks.directions.accuracy import hold_bearings

        detail, figures = self.core.accuracy(trial)
        searches, share = hold_bearings(self.search, self.bearings, trial)
        detail += f"; bearings at most {share:.2g} of theirs in {searches:,} searches"
        return detail, {**figures, "bearings_share_of_bound": share}

    def judge(self, trial: Trial) -> Iterable[Check]:
        """The SVD that judges a core's rank knows nothing of smoothing."""
        return () if self.search.keys.smoothing else self.core.judge(trial)

    def score(self, recording: Recording | None) -> list[Score]:
        own = bearing_score(self, self._blocks(recording), _BEARING_LIMIT)
        return [own] if self.search.keys.smoothing else [*self.core.score(recording), own]

    def plots(self, recording: Recording | None) -> list[Plot]:
        from rotarray.blocks.directions.spectrum import spectrum_plots

        return [*self.core.plots(recording), *spectrum_plots(self, self._blocks(recording))]

    def _blocks(self, recording: Recording | None) -> Iterable[Array]:
        waves = recording or as_recording(plane_waves(self, 8 * self.settling, at_ends=False))
        return waves.blocks(_MOST_ROWS_SCORED)

    def explain(self) -> list[Derived]:
        return [*self.core.explain(), *self.search.explain()]

    def workload(self) -> Array:
        return plane_waves(self, len(self.core.workload()), at_ends=False)

    def summary(self) -> Summary:
        return self.core.summary()

    def engine(self, runner: Runner) -> Engine:
        return self.core.engine(runner)

    def result(self, arrays: dict[str, Array]) -> Any:
        return self.core.result(arrays)

    def front(self, float_type: Any) -> Filter:
        return self.core.front(float_type)
