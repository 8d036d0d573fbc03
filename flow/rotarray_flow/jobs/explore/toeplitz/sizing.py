"""The words that first rows need at one shift, found by running the model."""

import math
from dataclasses import dataclass

import numpy as np

from rotarray.blocks.toeplitz import ToeplitzDesign, ToeplitzModel
from rotarray.blocks.toeplitz.accuracy import float_factors, residual, shifted_rows
from rotarray.blocks.toeplitz.first_rows import blocks
from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray.recordings import Recording

WORD_BITS = range(32, 7, -1)


@dataclass(frozen=True)
class Trial:
    """A design on all the first rows."""

    design: ToeplitzDesign
    overflows: int
    singular: int
    residual: float
    """The largest entry of |RᵀDR − T − shift·I|, as a share of the largest of T + shift·I."""

    @property
    def plan(self) -> ToeplitzPlan:
        return ToeplitzPlan(self.design)

    @property
    def is_met(self) -> bool:
        return not (self.overflows or self.singular) and self.residual <= self.design.tolerance


@dataclass(frozen=True)
class Sizing:
    """What one shift needs. The peaks are infinite where there is no factorisation."""

    shift: float
    largest_word: float
    """In the first rows, the shift and R, in units of full scale."""
    largest_reflection: float
    trials: tuple[Trial, ...]
    """From the longest word down to the first that misses."""

    @property
    def chosen(self) -> Trial | None:
        """The shortest word that meets the tolerance, as every longer one does."""
        return next((trial for trial in reversed(self.trials) if trial.is_met), None)


def run_trial(design: ToeplitzDesign, first_rows: Recording) -> Trial:
    model, overflows, singular, worst = ToeplitzModel(design), 0, 0, 0.0
    for block in blocks(first_rows):
        factors, rows = model.factor(block), shifted_rows(block, design.shift)
        overflows += int(factors.overflow[:, -1].sum())
        singular += int(factors.singular[:, -1].sum())
        sizes = np.abs(rows).max(axis=1)
        errors = residual(factors, rows).max(axis=(1, 2))
        worst = max(worst, float((errors[sizes > 0] / sizes[sizes > 0]).max(initial=0)))
    return Trial(design, overflows, singular, worst)


def size_words(design: ToeplitzDesign, first_rows: Recording) -> Sizing:
    """Integer bits come from the peaks in floating point, and grow while the model overflows."""
    peaks = _peaks(design, first_rows)
    trials: list[Trial] = []
    if all(map(math.isfinite, peaks)):
        integer, reflection = (max(2, math.frexp(peak)[1] + 1) for peak in peaks)
        for bits in WORD_BITS:
            if (trial := _fitted(design, first_rows, bits, integer, reflection)) is None:
                break
            trials.append(trial)
            if not trial.is_met:
                break
    return Sizing(design.shift, *peaks, tuple(trials))


def _peaks(design: ToeplitzDesign, first_rows: Recording) -> tuple[float, float]:
    shift = design.shift / design.full_scale
    word, reflection = abs(shift), 0.0
    for block in blocks(first_rows):
        rows = block / design.full_scale
        exact = float_factors(rows, np.full(len(rows), shift))
        if exact.flagged.any():
            return math.inf, math.inf
        word = max(word, float(np.abs(rows).max()), float(np.abs(exact.R).max()))
        reflection = max(reflection, float(np.abs(exact.reflection).max()))
    return word, reflection


def _fitted(
    design: ToeplitzDesign, first_rows: Recording, bits: int, integer: int, reflection: int
) -> Trial | None:
    """Rounding, or the lower generator row, may go beyond the peaks; None if they do not fit."""
    trial = None
    for more_integer, more_reflection in ((0, 0), (0, 1), (1, 0), (1, 1), (2, 1), (3, 1)):
        widths = {
            "fixed.word_bits": bits,
            "fixed.integer_bits": integer + more_integer,
            "fixed.reflection_integer_bits": reflection + more_reflection,
        }
        pivot_end = integer + more_integer + design.fixed.pivot_bits
        if max(pivot_end, reflection + more_reflection) <= bits:
            trial = run_trial(design.changed(widths), first_rows)
            if not trial.overflows:
                break
    return trial
