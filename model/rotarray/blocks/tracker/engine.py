"""What a subspace design's engines offer beyond `push`."""

import math
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from rotarray.block.engine import Engine
from rotarray.block.runner import Runner
from rotarray.blocks.tracker.trace import Trace
from rotarray.design import Design
from rotarray.errors import InputError
from rotarray.fixed.formats import split_parts


class TrackerEngine(Engine):
    """With several bands, row t of the recording belongs to band t mod `bands`."""

    design: Design

    def __init__(self, runner: Runner) -> None:
        super().__init__(runner)
        if not isinstance(self.design, Design):
            raise InputError(
                f'algorithm = "{self.design.algorithm}" is not a tracker. '
                "Start it with rotarray_flow.open_engine."
            )
        self.threshold = self.design.threshold

    def push(self, snapshots: ArrayLike, every: int | None = None) -> Trace:
        """Track snapshots × channels, a NumPy or `Fxp` array in the recording's units.

        The state is saved after results `every` − 1, 2·`every` − 1, ... of the whole run.
        """
        return cast(Trace, super().push(snapshots, every))

    def set_threshold(self, threshold: float) -> None:
        """Change the threshold, in the recording's units, from the next snapshot on.

        A sliding window takes it up at its next refresh.
        """
        if self.design.sources is not None:
            raise InputError(
                "this design counts by its key sources, so it has no threshold to set."
            )
        control, gain = self.block.control("threshold"), self.plan.threshold_gain
        largest = (control.most + 0.5) * control.format.lsb / gain
        if not 0 < threshold < (largest if self.is_fixed_point else math.inf):
            raise InputError(
                f"threshold = {threshold:g} is not allowed. Give a value above 0 and below "
                f"{largest:.4g}, or put the larger one in the design, which sizes the words for it."
            )
        if not control.is_live and self.snapshots:
            raise InputError("a new threshold enters by refresh. Remove window.refresh = 0.")
        self.threshold = threshold
        self.runner.settings["threshold"] = threshold * gain

    def set_gains(self, gains: ArrayLike) -> None:
        """Change the channels' complex gains for `[directions]`, from the next snapshot on."""
        from rotarray.blocks.directions.plan import scaled_gains
        from rotarray.doa.gains import as_gains

        if all(control.name != "gains" for control in self.block.controls):
            raise InputError(
                "gains can change only in a design with [directions], and without smoothing or "
                "whitening. Put them in array.gains."
            )
        scaled = scaled_gains(as_gains(gains, self.design.channels))
        self.runner.settings["gains"] = split_parts(scaled, 2)

    def set_look(self, look: float) -> None:
        """Turn the beam to `look` degrees, for the windows that end from the next snapshot on."""
        if self.design.beam is None or self.design.beam.look is None:
            raise InputError("only a design with beam.look has a direction to change.")
        if not math.isfinite(look):
            raise InputError(f"look = {look} is not allowed. Give a direction in degrees.")
        self.runner.settings["steering"] = split_parts(self.plan.beam.response(look)[:, 0], 2)

    def as_fxp(self, trace: Trace) -> dict[str, Any]:
        """The trace's matrices, `output` and `values` as `Fxp` arrays, in units of full scale."""
        from fxpmath import Fxp

        arrays = {}
        for field in (field for stream in self.block.outputs for field in stream.fields):
            if field.name in ("basis", "factor", "output", "values", "beam"):
                word = field.format
                on_grid = np.round(getattr(trace, field.name) / (word.lsb * field.unit)) * word.lsb
                sizes = {"n_word": word.bits, "n_frac": word.fraction}
                arrays[field.name] = Fxp(on_grid, signed=True, **sizes)
        return arrays
