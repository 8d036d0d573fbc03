"""The one protocol of every engine: push a block of snapshots, get a trace, keep the state."""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.trace import Trace
from rotarray.design import Design
from rotarray.errors import InputError
from rotarray.fixed.formats import Format, join_parts, split_parts
from rotarray.support.closable import Closable


class Words(NamedTuple):
    """A trace as an engine computes it: codes, or floats in units of full scale.

    Numbers have a last axis of parts. The matrices are [saved, row, column, part] in the
    published order, with the signal columns first.
    """

    rank: NDArray[Any]
    overflow: NDArray[Any]
    basis: NDArray[Any]
    factor: NDArray[Any]
    output: NDArray[Any] | None


class Engine(Closable, ABC):
    """A running tracker. Results do not depend on how a recording is cut into blocks.

    With several bands, row t of the recording belongs to band t mod `bands`.
    """

    is_fixed_point = True
    """Whether samples and results are codes; otherwise they are floats."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.plan = Plan(design)
        self.snapshots = 0
        self.threshold = design.threshold

    def push(self, snapshots: ArrayLike, every: int | None = None) -> Trace:
        """Track snapshots × channels, a NumPy or `Fxp` array in the recording's units.

        The state is saved after snapshots `every` − 1, 2·`every` − 1, ... of the whole run.
        """
        if every is not None and every < 1:
            raise InputError(f"every = {every} is not allowed. Give 1 or more.")
        plan = self.plan
        samples: NDArray[Any] = split_parts(self._checked(snapshots), plan.parts)
        samples = samples / self.design.full_scale
        clipped = np.zeros(len(samples), np.bool_)
        if self.is_fixed_point:
            samples, clipped_words = plan.input.quantise(samples)
            clipped |= clipped_words.any(axis=(1, 2))
        indices = self.snapshots + np.arange(len(samples), dtype=np.int64)
        save = (indices + 1) % every == 0 if every else np.zeros(len(samples), np.bool_)
        words = self._run(samples, save)
        self.snapshots += len(samples)

        def values(array: NDArray[Any], word: Format, scale: float) -> NDArray[Any]:
            return join_parts(array * (scale * (word.lsb if self.is_fixed_point else 1.0)))

        full_scale = self.design.full_scale
        return Trace(
            rank=words.rank.astype(np.int16),
            overflow=words.overflow.astype(np.bool_) | clipped,
            at=indices[save],
            basis=values(words.basis, plan.basis, 1.0),
            factor=values(words.factor, plan.factor, full_scale),
            output=None if words.output is None else values(words.output, plan.factor, full_scale),
        )

    def set_threshold(self, threshold: float) -> None:
        """Change the threshold, in the recording's units, from the next snapshot on.

        A sliding window takes it up at its next refresh.
        """
        plan = self.plan
        largest = (plan.max_threshold_code + 0.5) * plan.factor.lsb / plan.threshold_gain
        if not 0 < threshold < (largest if self.is_fixed_point else math.inf):
            raise InputError(
                f"threshold = {threshold:g} is not allowed. Give a value above 0 and below "
                f"{largest:.4g}, or put the larger one in the design, which sizes the words for it."
            )
        if plan.is_sliding and not plan.period and self.snapshots:
            raise InputError("a new threshold enters by refresh. Remove window.refresh = 0.")
        self.threshold = threshold

    def as_fxp(self, trace: Trace) -> dict[str, Any]:
        """The trace's `basis`, `factor` and `output` as `Fxp` arrays, in units of full scale."""
        from fxpmath import Fxp

        arrays = {}
        for name in trace.arrays().keys() & {"basis", "factor", "output"}:
            word = self.plan.basis if name == "basis" else self.plan.factor
            lsb = word.lsb * (1.0 if name == "basis" else self.design.full_scale)
            on_grid = np.round(getattr(trace, name) / lsb) * word.lsb
            arrays[name] = Fxp(on_grid, signed=True, n_word=word.bits, n_frac=word.fraction)
        return arrays

    @property
    def _stored_threshold(self) -> float:
        """The threshold as the tracker holds it: a code, or a float in units of full scale."""
        if self.is_fixed_point:
            return self.plan.threshold_code(self.threshold)
        return self.threshold * self.plan.threshold_gain

    @abstractmethod
    def _run(self, samples: NDArray[Any], save: NDArray[np.bool_]) -> Words:
        """Track [snapshot, channel, part] with `_stored_threshold`; there may be no snapshots."""

    def _checked(self, snapshots: ArrayLike) -> NDArray[Any]:
        channels = self.design.channels
        cure = f"Give numbers, one row of {channels} channels for each snapshot."
        try:
            array = np.asarray(getattr(snapshots, "get_val", lambda: snapshots)())
        except ValueError:
            raise InputError(f"the snapshots differ in length. {cure}") from None
        if array.ndim != 2 or array.shape[1] != channels or array.dtype.kind not in "biufc":
            raise InputError(f"the snapshots are {array.dtype} of shape {array.shape}. {cure}")
        if np.iscomplexobj(array) and not self.design.complex:
            raise InputError("the snapshots are complex. Set complex = true in the design.")
        if not np.isfinite(array).all():
            row = self.snapshots + int(np.argmin(np.isfinite(array).all(axis=1)))
            raise InputError(f"snapshot {row} holds NaN or infinity. Remove or replace it.")
        return array
