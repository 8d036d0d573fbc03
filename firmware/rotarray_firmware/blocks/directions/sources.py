"""The C of a search."""

from collections.abc import Iterable
from typing import Any

from rotarray.block.streams import Array
from rotarray.blocks.directions.grid import ANGLE, FIT, LEVEL_BITS
from rotarray.blocks.directions.plan import GAP, PHASOR_BITS, POWER_SHIFT, SearchPlan
from rotarray_codegen.templates import render

_COLUMNS = 100


def initialisers(items: Iterable[str], indent: str = "    ", width: int = _COLUMNS) -> str:
    """Lines of an array's items, each followed by a comma."""
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) + 2 <= width:
            lines[-1] += f" {item},"
        else:
            lines.append(f"{indent}{item},")
    return "\n".join(lines)


def library_files(package: str, stem: str, name: str, /, **context: Any) -> dict[str, str]:
    """NAME_`stem`.h and .c from the templates of that stem."""
    context |= {"name": name, "NAME": name.upper()}
    return {
        f"{name}_{stem}.{kind}": render(package, f"{stem}.{kind}.j2", **context).strip() + "\n"
        for kind in "hc"
    }


def search_files(plan: SearchPlan, name: str, core: str, value_type: str = "") -> dict[str, str]:
    """The search on the results of the library `core`, and the picking of peaks."""
    extra = f" const {name}_gain_t gains[{plan.channels}]," if plan.has_live_gains else ""
    context: dict[str, Any] = {
        "plan": plan,
        "design": plan.design,
        "grid": plan.grid,
        "core": core,
        "angle": ANGLE,
        "fit": FIT,
        "level_bits": LEVEL_BITS,
        "power_shift": POWER_SHIFT,
        "basis_shift": plan.basis_shift,
        "extra_parameter": " int band," if plan.bins else extra,
        "gains": initialisers(_pairs(plan.gain_codes)),
    }
    if plan.bins is None:
        context["responses"] = _by_point(plan, map(_pairs, plan.table[0]))
    else:
        context |= {
            "delays": _by_point(plan, ([f"{x}u" for x in row] for row in plan.delays)),
            "phasors": initialisers(_pairs(plan.phasors)),
            "phasor_bits": PHASOR_BITS,
            "gap": GAP,
            "value_type": value_type,
        }
    peaks = library_files(__package__, "peaks", name, **context)
    return library_files(__package__, "directions", name, **context) | peaks


def _pairs(codes: Array) -> list[str]:
    return [f"{{{re}, {im}}}" for re, im in codes.tolist()]


def _by_point(plan: SearchPlan, rows: Iterable[list[str]]) -> str:
    return "\n".join(
        f"    {{{initialisers(row, ' ' * 5, _COLUMNS - 16).strip(' ,')}}}, /* {angle:g} */"
        for row, angle in zip(rows, plan.grid.angles, strict=True)
    )
