"""The designs that a study may choose from."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from itertools import product
from typing import Any, Literal, get_args

from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray.errors import InputError
from rotarray_flow.jobs.word_lengths.prediction import Widths, core_plan

NARROWEST, WIDEST = 4, 32
REFRESH_WINDOWS = (1, 2, 4, 16)
"""The refresh periods that are tried beside the design's own, in windows."""

Option = Literal["algorithm", "window", "refresh", "rotator", "rounding"]


def widths_of(design: Design) -> Widths:
    plan = Plan(design)
    return Widths(plan.factor.bits, plan.basis.bits, plan.coefficient.bits)


def with_widths(design: Design, widths: Widths) -> Design:
    changes = {f"fixed.{name}_bits": bits for name, bits in widths._asdict().items()}
    return design.changed(changes | {"fixed.word_bits": max(8, *widths)})


def with_equal_widths(design: Design, bits: int) -> Design:
    return with_widths(design, Widths(bits, bits, bits))


def widest_bits(design: Design) -> int:
    """32, unless the design has so few integer bits that such words would overflow a sum."""
    for bits in range(WIDEST, NARROWEST, -1):
        with suppress(InputError):
            core_plan(with_equal_widths(design, bits))
            return bits
    return NARROWEST


def with_options(design: Design, changes: Mapping[str, Any]) -> Design | None:
    """The changed design without the keys that no longer apply; None if there can be none."""
    changes = dict(changes)
    if changes.get("algorithm", design.algorithm) == "ulv":
        changes.setdefault("window.kind", "exponential")
    else:
        changes["refinements"] = None
    if changes.get("window.kind", design.window.kind) == "exponential":
        changes["window.refresh"] = None
    try:
        changed = design.changed(changes)
        Plan(with_equal_widths(changed, NARROWEST))
    except InputError:
        return None
    return changed


def variants(design: Design, vary: Collection[str]) -> list[Design]:
    """The design, then every valid combination of the options to vary."""
    if unknown := set(vary) - set(get_args(Option)):
        raise InputError(
            f"cannot vary {min(unknown)!r}. Choose from {', '.join(get_args(Option))}."
        )
    if "refresh" in vary and design.window.kind != "sliding" and "window" not in vary:
        raise InputError("only a sliding window has a refresh to vary. Add --vary window.")
    found = {design.model_dump_json(): design}
    for changes in _combinations(design, vary):
        if variant := with_options(design, changes):
            found.setdefault(variant.model_dump_json(), variant)
    return list(found.values())


def _combinations(design: Design, vary: Collection[str]) -> Iterator[dict[str, Any]]:
    periods = [windows * design.window.length for windows in REFRESH_WINDOWS]
    choices: dict[str, tuple[str, list[Any]]] = {
        "algorithm": ("algorithm", ["surv", "ulv"]),
        "window": ("window.kind", ["sliding", "exponential"]),
        "refresh": ("window.refresh", [design.window.refresh, *periods]),
        "rotator": ("fixed.rotator", ["multiplier", "cordic"]),
        "rounding": ("fixed.rounding", ["half_up", "truncate"]),
    }
    varied = dict(choice for option, choice in choices.items() if option in vary)
    for values in product(*varied.values()):
        yield dict(zip(varied, values, strict=True))


def describe(design: Design) -> str:
    """The options, as in `surv, sliding, refresh 224, multiplier, half_up`."""
    plan = Plan(design)
    refresh = [f"refresh {plan.period or 'off'}"] if plan.is_sliding else []
    fixed = design.fixed
    return ", ".join(
        [design.algorithm, design.window.kind, *refresh, fixed.rotator, fixed.rounding]
    )
