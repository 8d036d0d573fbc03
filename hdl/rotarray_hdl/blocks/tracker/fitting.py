"""What a tracker's widths mean for a part: where its DSP count steps up, and whether it fits."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from rotarray.block.contract import Block
from rotarray.block.derived import Derived
from rotarray.blocks.tracker.block import TrackerBlock
from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray.errors import InputError
from rotarray_hdl.blocks.tracker.estimate import LUT_TOLERANCE, Estimate, dsps, estimate_on
from rotarray_hdl.blocks.tracker.pipeline import Pipeline
from rotarray_hdl.dsp_blocks import DSP_BLOCKS
from rotarray_hdl.synthesis.targets import Target

STEP = 1.5
"""A rise of the DSP count by this factor is worth a word."""
NEAR_BITS = 3
"""How far from a design's widths a step is looked for; `explain` looks twice as far."""
_FEWEST_BITS, _MOST_BITS = 8, 32


class DspSteps(NamedTuple):
    """The nearest steps of the DSP count, each as the bits added to every word and the count."""

    now: int
    below: tuple[int, int] | None
    above: tuple[int, int] | None


def dsp_steps(plan: Plan, reach: int) -> DspSteps:
    family, count = plan.design.hdl.family, dsps(plan, plan.design.hdl.family)

    def counts(sign: int) -> Iterator[tuple[int, int]]:
        for bits in range(sign, sign * (reach + 1), sign):
            with suppress(InputError):
                yield bits, dsps(Plan(plan.design.changed(_widened(plan, bits))), family)

    below = next((step for step in counts(-1) if STEP * step[1] <= count), None)
    above = next((step for step in counts(1) if step[1] >= STEP * count), None)
    return DspSteps(count, below, above) if count else DspSteps(0, None, None)


def dsp_remarks(plan: Plan, reach: int = NEAR_BITS) -> list[str]:
    """A clause for each step that is near."""
    (_, below, above), remarks = dsp_steps(plan, reach), []
    if below:
        remarks.append(f"{_bits(-below[0])} fewer in each word would take only {below[1]:,}")
    if above:
        remarks.append(f"{_bits(above[0])} more in each word would take {above[1]:,}")
    return remarks


def dsp_count(plan: Plan) -> str:
    family = plan.design.hdl.family
    return f"{dsps(plan, family):,} DSP blocks of {DSP_BLOCKS[family]} on {family}"


def array_plans(block: Block) -> list[Plan]:
    """Of the rotation arrays in a design of any kind."""
    return [member.plan for member in block.family() if isinstance(member, TrackerBlock)]


def explain_dsps(block: Block) -> list[Derived]:
    rows = []
    for plan in array_plans(block):
        family = plan.design.hdl.family
        if count := dsps(plan, family):
            size = f"blocks of {DSP_BLOCKS[family]} on {family} (hdl.family) in the rotation array"
            reason = "; ".join([size, *dsp_remarks(plan, 2 * NEAR_BITS)])
            rows.append(Derived("DSPs", str(count), reason))
    return rows


def certain_shortages(plan: Plan, target: Target) -> dict[str, tuple[int, int]]:
    """The sites that the part lacks even if the estimate is as high as it may be."""
    return _shortages(estimate_on(plan, target), target, 1 / (1 + LUT_TOLERANCE))


def fitting_changes(plan: Plan, target: Target) -> dict[str, Any] | None:
    """The design keys that make it fit: fewer cells if that will do, and shorter words last."""
    design, widest = plan.design, max(_widths(plan).values())
    rotators = dict.fromkeys((design.fixed.rotator, "multiplier", "cordic"))
    for fewer in range(widest - _FEWEST_BITS + 1):
        for rotator in rotators:
            changes = _widened(plan, -fewer) if fewer else {}
            if rotator != design.fixed.rotator:
                changes["fixed.rotator"] = rotator
            with suppress(InputError):
                if (folding := _folding(design.changed(changes), target)) is not None:
                    return changes | folding
    return None


def _folding(design: Design, target: Target) -> dict[str, Any] | None:
    """The most cells that fit; of those that are equally fast, the fewest."""
    most = Pipeline(Plan(design)).cells
    useful = {-(-design.channels // fold) for fold in range(1, design.channels + 1)}
    for cells in (most, *sorted((count for count in useful if count < most), reverse=True)):
        changes = {"hdl.cells": cells} if cells < most else {}
        size = estimate_on(Plan(design.changed(changes)), target)
        if not _shortages(size, target, 1 + LUT_TOLERANCE / 3):
            return changes
    return None


def _shortages(size: Estimate, target: Target, trust: float) -> dict[str, tuple[int, int]]:
    shortages = {}
    if sites := target.logic_sites:
        needed = round(size.luts + target.lone_flip_flops * size.flip_flops)
        if trust * needed > sites.available:
            shortages[sites.name] = (needed, sites.available)
    if (sites := target.dsp_sites) and size.dsps > sites.available:
        shortages[sites.name] = (size.dsps, sites.available)
    return shortages


def _widths(plan: Plan) -> dict[str, int]:
    formats = {"factor": plan.factor, "basis": plan.basis, "coefficient": plan.coefficient}
    return {f"{word}_bits": each.bits for word, each in formats.items()}


def _widened(plan: Plan, bits: int) -> dict[str, Any]:
    """The keys that add `bits` to each word, in the form in which the design gives its widths."""
    fixed, widths = plan.design.fixed, _widths(plan)
    changes = {key: width + bits for key, width in widths.items() if getattr(fixed, key)}
    if len(changes) < len(widths):
        changes["word_bits"] = fixed.word_bits + bits
    return {f"fixed.{key}": min(width, _MOST_BITS) for key, width in changes.items()}


def _bits(count: int) -> str:
    return "one bit" if count == 1 else f"{count} bits"
