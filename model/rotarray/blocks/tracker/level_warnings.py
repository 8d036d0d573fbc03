"""Warning when a recording's levels and a design's words do not suit each other."""

import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.trace import Trace
from rotarray.design import Design
from rotarray.errors import RotarrayWarning
from rotarray.fixed.formats import split_parts

WASTED_BITS = 6
"""Unused leading input bits that are worth a warning."""


class LevelMeter:
    """Watches the blocks of one run; `warn` then names each fault with its cure."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._snapshots = 0
        self._peak = self._energy = 0.0
        self._clipped, self._overflowed = _Events(), _Events()
        self._ranks: set[int] = set()

    def add(self, block: NDArray[Any], trace: Trace) -> None:
        plan = self._plan
        parts = split_parts(block, plan.parts).reshape(len(block), -1)
        peak, full_scale = max(float(parts.max()), -float(parts.min())), plan.design.full_scale
        self._peak = max(self._peak, peak)
        clipped = np.zeros(len(block), np.bool_)
        if peak >= full_scale * (1 - plan.input.lsb):
            with np.errstate(over="ignore"):
                clipped = np.asarray(plan.input.quantise(parts / full_scale)[1].any(axis=1))
            parts = np.clip(parts, -full_scale, full_scale)
        if plan.design.input.remove_dc:
            parts = parts - parts.mean(axis=0)
        self._energy += float(np.einsum("tp,tp->", parts, parts)) / full_scale**2
        self._clipped.add(clipped, self._snapshots)
        self._add_results(trace, clipped)
        self._snapshots += len(block)

    def _add_results(self, trace: Trace, clipped: NDArray[np.bool_]) -> None:
        self._overflowed.add(trace.overflow & ~clipped, self._snapshots)
        design = self._plan.design
        filling = design.window.length * design.bands - self._snapshots
        self._ranks.update(np.unique(trace.rank[max(filling, 0) :]).tolist())

    def _word_floor(self, strength: float) -> float:
        return word_floor(self._plan, strength)

    def warn(self) -> None:
        faults = [self._range_fault(), self._floor_fault(), self._overflow_fault()]
        if not any(faults):
            faults.append(stuck_rank_text(self._plan.design, sorted(self._ranks)))
        for text in filter(None, faults):
            warnings.warn(text, RotarrayWarning, stacklevel=3)

    def _range_fault(self) -> str | None:
        full_scale, bits = self._plan.design.full_scale, self._plan.input.bits
        if not self._peak:
            return "the recording holds only zeros. Check the file, and --columns or --variable."
        headroom = math.frexp(self._peak * (1 + self._plan.input.lsb))[1]
        cure = f"Set full_scale = {math.ldexp(1, min(headroom, 1023)):.10g}."
        if self._clipped.count:
            return (
                f"the recording passes full_scale = {full_scale:g} in {self._clipped}, and peaks "
                f"at {self._peak:.4g}. Fixed point clips it and raises the overflow flag. {cure}"
            )
        unused = math.floor(math.log2(full_scale) - math.log2(self._peak))
        if unused >= min(WASTED_BITS, bits // 2):
            return (
                f"the recording peaks at {self._peak:.4g}, so it uses only {max(bits - unused, 0)} "
                f"of the {bits} input bits. {cure}"
            )
        return None

    def _floor_fault(self) -> str | None:
        plan, design = self._plan, self._plan.design
        strength = math.sqrt(self._energy / self._snapshots * design.window.length)
        floors = {
            "fixed.input_bits": input_floor(plan) * design.full_scale,
            "fixed.word_bits": self._word_floor(strength) / plan.threshold_gain,
        }
        key = max(floors, key=floors.__getitem__)
        if design.sources is not None or design.threshold >= floors[key]:
            return None
        cure = f"Raise the threshold or {key}"
        if plan.is_sliding and key == "fixed.word_bits":
            cure += ', or use window.kind = "exponential", which needs about half the bits'
        return (
            f"threshold = {design.threshold:g} is below the rounding noise of the words, about "
            f"{floors[key]:.2g}, so the fixed-point rank cannot be trusted. {cure}."
        )

    def _overflow_fault(self) -> str | None:
        if not self._overflowed.count:
            return None
        narrowed = self._plan.design.fixed.factor_integer_bits
        cure = "Raise or remove fixed.factor_integer_bits" if narrowed else "Raise fixed.word_bits"
        return f"a value inside the tracker saturated in {self._overflowed}. {cure}."


def stuck_rank_text(design: Design, ranks: ArrayLike) -> str | None:
    """What it probably means if the ranks of full windows are all 0, or all the channel count."""
    if isinstance(design.sources, int):
        return None
    seen = np.unique(ranks).tolist()
    if seen == [0]:
        cause = "the threshold is too high" if design.threshold else "the window is too short"
        return (
            f"the rank is 0 throughout. Either there is only noise, or {cause} for the signals, "
            "or the sources may fill every channel and were taken for the noise. "
            "`rotarray init --noise`, with a recording of the noise alone, tells which."
        )
    if seen == [design.channels]:
        return (
            f"the rank is full ({design.channels}) throughout. Either the threshold is under the "
            "noise, as when that is oversampled, or the sources may fill every channel. "
            "`rotarray init` proposes a threshold."
        )
    return None


def input_floor(plan: Plan) -> float:
    """The largest singular value of a window of input rounding errors, over full scale."""
    reach = math.sqrt(plan.design.window.length) + math.sqrt(plan.channels)
    return plan.input.lsb * math.sqrt(plan.parts / 12) * reach


def word_floor(plan: Plan, strength: float) -> float:
    """The singular value that typical rounding errors mimic in a window of norm `strength`."""
    lifetime = plan.design.window.length + plan.period
    spread = math.sqrt(lifetime * plan.rotations_per_entry * plan.parts / 12)
    error = spread * (plan.factor.lsb + strength * max(plan.basis.lsb, plan.coefficient.lsb))
    # A downdate subtracts squares, so the error is left multiplied by what it removes.
    return math.sqrt(error * (error + strength)) if plan.is_sliding else error


class _Events:
    def __init__(self) -> None:
        self.count = self._first = 0

    def add(self, happened: NDArray[np.bool_], offset: int) -> None:
        if not self.count:
            self._first = offset + int(happened.argmax())
        self.count += int(happened.sum())

    def __str__(self) -> str:
        return f"{self.count:,} snapshot{'s' * (self.count > 1)}, first at {self._first}"
