"""Holding a trace to the Gram matrix that its basis and factor stand for.

SURV keeps Q·R·J·Rᴴ·Qᴴ = XXᴴ − γ²N, and the others keep Q·R·Rᴴ·Qᴴ = XXᴴ. Two arithmetics soon take
different rotations, so their Q and R cannot be compared, but this product can. The witness forms
the right side in float64 straight from the snapshots, and predicts how far rounding can move the
left. docs/arithmetic.md derives the prediction.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.trace import Trace
from rotarray.design import Design
from rotarray.fixed.formats import join_parts, split_parts

SPREAD = 4
"""Twice for R's two places in the product, and twice again as a margin for the tails."""


class GramErrors(NamedTuple):
    """At each saved state, as 2-norms over the square of `Plan.gram_unit`."""

    measured: NDArray[np.float64]
    allowed: NDArray[np.float64]


class GramWitness:
    """Follows a run block by block. Set `threshold` whenever the engine's is set.

    `float_type` names the arithmetic of a floating-point engine; by default it is the design's
    fixed point, and the snapshots are rounded and clipped to the input word as the engine's are.
    """

    def __init__(self, design: Design, float_type: type[np.floating[Any]] | None = None) -> None:
        self.threshold = design.threshold
        self.snapshots = 0
        self._plan = plan = Plan(design)
        self._is_fixed_point = float_type is None
        rounding = Rounding(plan, float_type)
        kind = _Sliding if plan.is_sliding else _Exponential
        self._bands = [kind(plan, rounding) for _ in range(design.bands)]

    def push(self, snapshots: ArrayLike, trace: Trace) -> GramErrors:
        """Judge the trace that an engine gave for these snapshots."""
        plan, design = self._plan, self._plan.design
        parts: NDArray[Any] = split_parts(snapshots, plan.parts) / design.full_scale
        if self._is_fixed_point:
            parts = plan.input.quantise(parts)[0] * plan.input.lsb
        energies = np.square(parts).sum(axis=(1, 2)).tolist()
        rows = join_parts(parts) @ plan.whitener.T
        level = (self.threshold * plan.threshold_gain) ** 2 if design.algorithm == "surv" else 0.0
        saved = trace.at - self.snapshots
        slots = {index: slot for slot, index in enumerate(saved.tolist())}
        excess = implied_grams(design, trace, trace.rank[saved])
        allowed = np.zeros(len(saved))
        for index, row in enumerate(rows):
            band = self._bands[(self.snapshots + index) % design.bands]
            band.add(row, energies[index], level, bool(trace.overflow[index]))
            if index in slots:
                excess[slots[index]] -= band.gram()
                allowed[slots[index]] = band.allowed()
        self.snapshots += len(rows)
        is_finite = np.isfinite(excess).all(axis=(1, 2))
        measured = np.full(len(saved), np.inf)
        measured[is_finite] = np.abs(np.linalg.eigvalsh(excess[is_finite])).max(axis=1)
        unit = plan.gram_unit**2
        return GramErrors(measured / unit, allowed / unit)


def implied_grams(design: Design, trace: Trace, rank: NDArray[Any]) -> NDArray[Any]:
    columns = trace.basis @ trace.factor / design.full_scale
    is_added = (np.arange(design.channels) < rank[:, None]) | (design.algorithm != "surv")
    signed = columns * np.where(is_added, 1.0, -1.0)[:, None, :]
    return np.asarray(signed @ columns.conj().swapaxes(1, 2))


class Rounding:
    """One snapshot's errors are taken as independent, and successive snapshots' as adding up.

    A constant input does repeat its errors, so they cannot be left to average out.
    """

    def __init__(self, plan: Plan, float_type: type[np.floating[Any]] | None) -> None:
        if float_type is None:
            relative, absolute = max(plan.basis.lsb, plan.coefficient.lsb), plan.factor.lsb
        else:
            limits = np.finfo(float_type)
            # Forgetting takes silence down to numbers whose squares underflow.
            relative, absolute = 2 * float(limits.eps), math.sqrt(limits.tiny / limits.eps)
        roundings = plan.rotations_per_entry * plan.channels * plan.parts
        is_biased = float_type is None and not plan.rounds
        count = SPREAD * math.sqrt(roundings) + is_biased * roundings / 2
        self.relative, self._absolute = count * relative, count * absolute
        # Saturation can lose everything that the window holds.
        self._overflow = 2 * plan.channels * plan.bound**2

    def of_snapshot(self, energy: float, overflowed: bool) -> float:
        """What one snapshot can add to the error while ‖R‖² is at most `energy`."""
        size = math.sqrt(energy) + self._absolute
        return self.relative * energy + self._absolute * size + overflowed * self._overflow


class _Life:
    """A sliding window's state from its restart on."""

    def __init__(self, level: float) -> None:
        self.level = level
        self.peak = 0.0
        self.error = 0.0


class _Sliding:
    def __init__(self, plan: Plan, rounding: Rounding) -> None:
        self._length, self._period = plan.design.window.length, plan.period
        self._rounding = rounding
        self._noise = plan.restart_table @ plan.restart_table.conj().T
        self._window = np.zeros(
            (self._length, plan.channels), complex if plan.parts == 2 else float
        )
        self._energies = [0.0] * self._length
        self._energy = 0.0
        self._seen = 0
        self._lives: list[_Life] = []

    def add(self, row: NDArray[Any], energy: float, level: float, overflowed: bool) -> None:
        slot = self._seen % self._length
        self._energy += energy - self._energies[slot]
        self._window[slot], self._energies[slot] = row, energy
        if not self._seen:
            self._lives.append(_Life(level))
        self._seen += 1
        if self._period and (self._seen + self._length - 1) % self._period == 0:
            self._lives.append(_Life(level))
        for life in self._lives:
            life.peak = max(life.peak, self._energy)
            life.error += self._rounding.of_snapshot(life.peak + life.level, overflowed)
        if self._period and self._seen % self._period == 0:
            del self._lives[0]

    def gram(self) -> NDArray[Any]:
        return np.asarray(self._window.T @ self._window.conj() - self._lives[0].level * self._noise)

    def allowed(self) -> float:
        return self._lives[0].error


class _Exponential:
    def __init__(self, plan: Plan, rounding: Rounding) -> None:
        self._plan, self._rounding = plan, rounding
        self._retained = 1 - 1 / plan.design.window.length
        self._data = np.zeros((plan.channels,) * 2, complex if plan.parts == 2 else float)
        self._levels = np.zeros(plan.channels)
        self._energy = self._error = 0.0
        self._seen = 0

    def add(self, row: NDArray[Any], energy: float, level: float, overflowed: bool) -> None:
        channels, injections, retained = self._plan.channels, self._plan.injections, self._retained
        if not self._seen:
            self._levels[:] = level
        self._data = retained * self._data + row[:, None] * row.conj()
        self._levels *= retained
        for column in range(self._seen * injections, (self._seen + 1) * injections):
            self._levels[column % channels] += level * (1 - retained) * channels / injections
        self._seen += 1
        self._energy = retained * self._energy + energy
        step = self._rounding.of_snapshot(self._energy + self._levels.max(), overflowed)
        self._error = retained * self._error + step

    def gram(self) -> NDArray[Any]:
        table = self._plan.restart_table
        return np.asarray(self._data - (table * self._levels) @ table.conj().T)

    def allowed(self) -> float:
        # The basis's own errors last until each pair of columns has been orthogonalised.
        pairs = self._plan.channels * (self._plan.channels + 1) // 2
        drift = self._rounding.relative * min(self._seen, pairs)
        return self._error + drift * (self._energy + float(self._levels.max()))
