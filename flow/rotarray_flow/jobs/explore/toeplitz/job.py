"""The bits that a kernel and a shift need, for `rotarray explore`."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rotarray.blocks.toeplitz import ToeplitzDesign
from rotarray.blocks.toeplitz.first_rows import blocks, open_first_rows
from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray.errors import InputError
from rotarray.recordings import ReadOptions, Recording
from rotarray.support.files import FileName
from rotarray.support.guard import guarded
from rotarray.support.inputs import Source
from rotarray.support.progress import Progress, silent
from rotarray_codegen.folder import check_folder, write_folder
from rotarray_codegen.templates import render
from rotarray_flow.jobs.explore.toeplitz.sizing import (
    WORD_BITS,
    Sizing,
    Trial,
    run_trial,
    size_words,
)
from rotarray_flow.jobs.word_lengths.design_file import commented_design

_SHIFT_DECADES = 5
"""Other shifts are 0, and this many powers of ten up to the largest entry or half of full scale."""


@dataclass(frozen=True)
class ToeplitzStudy:
    """The words for the design's shift, and what other shifts would need."""

    first_rows: Recording
    largest_entry: float
    given: Trial
    sizing: Sizing
    by_shift: tuple[Sizing, ...]

    @property
    def design(self) -> ToeplitzDesign | None:
        """None if no word is long enough."""
        return self.sizing.chosen.design if self.sizing.chosen else None

    @property
    def verdict(self) -> str:
        sizing, tolerance = self.sizing, self.given.design.tolerance
        start = f"With shift {sizing.shift:g}"
        if chosen := sizing.chosen:
            return (
                f"{start}, {chosen.plan.word.bits}-bit words meet the tolerance {tolerance:g}: "
                f"{chosen.plan.word}, and {chosen.plan.reflection} for reflection coefficients."
            )
        if math.isinf(sizing.largest_word):
            cause = "a leading block is singular, so there is no factorisation"
        else:
            cause = (
                f"no word of up to {WORD_BITS[0]} bits meets the tolerance {tolerance:g} without a "
                f"flag: words reach {sizing.largest_word:.3g}, and reflection coefficients "
                f"{sizing.largest_reflection:.3g}"
            )
        cures = (
            f"Shift {other.shift:g} needs {other.chosen.plan.word.bits} bits."
            for other in self.by_shift
            if other.chosen
        )
        return f"{start}, {cause}. {next(cures, 'Raise the tolerance, or scale each first row.')}"

    @property
    def notes(self) -> list[str]:
        if 0.25 <= self.largest_entry / self.given.design.full_scale < 2:
            return []
        return [f"The largest entry is {self.largest_entry:.3g}. A full_scale near it saves bits."]

    def summary(self) -> dict[str, object]:
        """What `--json` prints."""
        return {
            "verdict": self.verdict,
            "matrices": self.first_rows.samples,
            **_needs(self.sizing),
            "shifts": [_needs(sizing) for sizing in self.by_shift],
        }


@guarded
def explore(
    design: ToeplitzDesign,
    recording: Source | None,
    *,
    out: FileName | None = None,
    reading: ReadOptions | None = None,
    progress: Progress = silent,
) -> ToeplitzStudy:
    """Find the shortest words at which the first rows raise no flag and meet the tolerance."""
    if recording is None:
        raise InputError("the bits depend on the matrix. Name a kernel, or a table of first rows.")
    first_rows = open_first_rows(recording, reading, design.order)
    if out is not None:
        check_folder(Path(out), ("design.toml", "report.html"))
    largest = _largest_entry(design, first_rows)
    shifts = sorted({design.shift, *_other_shifts(design, largest)})
    sizings: dict[float, Sizing] = {}
    for shift in shifts:
        progress("Trying words at each shift", len(sizings), len(shifts))
        sizings[shift] = size_words(design.changed({"shift": shift}), first_rows)
    given = run_trial(design, first_rows)
    study = ToeplitzStudy(first_rows, largest, given, sizings[design.shift], (*sizings.values(),))
    if out is not None:
        write_folder(Path(out), _files(study))
    return study


def _largest_entry(design: ToeplitzDesign, first_rows: Recording) -> float:
    plan, largest, is_clipped = ToeplitzPlan(design), 0.0, False
    for block in blocks(first_rows):
        largest = max(largest, float(np.abs(block).max()))
        diagonals = np.abs(block[:, 0] + design.shift)
        is_clipped |= bool(diagonals.max() >= plan.diagonal.limit * design.full_scale)
    if is_clipped:
        raise InputError(
            f"a diagonal of {first_rows.name} plus the shift is twice full_scale or more, which no "
            f"word holds. Set full_scale = {largest + abs(design.shift):.3g}."
        )
    if largest == 0:
        raise InputError(f"{first_rows.name} holds only zeros. Give another kernel.")
    return largest


def _other_shifts(design: ToeplitzDesign, largest: float) -> list[float]:
    top = math.floor(math.log10(min(largest, design.full_scale / 2)))
    return [0.0, *(float(f"1e{top - decade}") for decade in range(_SHIFT_DECADES))]


def _needs(sizing: Sizing) -> dict[str, float | None]:
    chosen = sizing.chosen
    return {
        "shift": sizing.shift,
        "largest_word": sizing.largest_word,
        "largest_reflection": sizing.largest_reflection,
        "word_bits": chosen.plan.word.bits if chosen else None,
        "integer_bits": chosen.plan.word.integer if chosen else None,
        "reflection_integer_bits": chosen.plan.reflection.integer if chosen else None,
        "residual": chosen.residual if chosen else None,
    }


def _files(study: ToeplitzStudy) -> dict[str, str]:
    files, sizing = {}, study.sizing
    if chosen := sizing.chosen:
        header = [f"Chosen by `rotarray explore` on {study.first_rows.name}.", study.verdict]
        comments = {
            "fixed.word_bits": f"the residual is {chosen.residual:.2g}",
            "fixed.integer_bits": f"words reach {sizing.largest_word:.4g}",
            "fixed.reflection_integer_bits": f"they reach {sizing.largest_reflection:.4g}",
        }
        files["design.toml"] = commented_design(chosen.design, header, comments)
    page = render(__package__, "report.html.j2", study=study, design_text=files.get("design.toml"))
    return files | {"report.html": page}
