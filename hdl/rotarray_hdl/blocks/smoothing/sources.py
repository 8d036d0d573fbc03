"""The Verilog of spatial smoothing, and its clocks."""

from rotarray.blocks.smoothing.plan import SCALE, SmoothingPlan
from rotarray_hdl.blocks.directions.sources import module
from rotarray_hdl.text import rom
from rotarray_hdl.verilog import bits_for


def _depth(plan: SmoothingPlan) -> int:
    """Clocks from a term's place to its entering the sum."""
    return 5 if plan.has_gains else 3


def smoothing_clocks(plan: SmoothingPlan) -> int:
    """At most, from a covariance's first word in to its last word out."""
    reads = 2 * plan.subarrays * (2 if plan.has_gains else 1)
    return plan.covariance.triangle.words + plan.triangle.words * (reads + _depth(plan) + 2)


def smoothing_files(name: str, plan: SmoothingPlan) -> dict[str, str]:
    """NAME_smoothing and its counter."""
    bits = bits_for(plan.channels)
    rows = [
        ((column << bits | row - column) << 1 | part, [plan.scales[row, column, part]], "")
        for row, column, part in zip(*plan.covariance.triangle.places, strict=True)
    ]
    context = {
        "name": name,
        "plan": plan,
        "index_bits": bits,
        "depth": _depth(plan),
        "scale": SCALE,
        "scales": rom(rows, SCALE.bits, 2 * bits + 1),
    }
    modules = ("smoothing", "smoothing_places", *["smoothing_scale"] * plan.has_gains)
    return {f"rtl/{name}_{each}.v": module(__package__, each, **context) for each in modules}
