"""The transform's Verilog. It also needs the search's NAME_narrow."""

from rotarray.blocks.stft.plan import COSINE, GUARD_BITS, StftPlan
from rotarray_hdl.blocks.directions.sources import module
from rotarray_hdl.text import rom
from rotarray_hdl.verilog import bits_for

_REST = 7
"""Clocks after a pass in which its last word is still on its way."""


def frame_clocks(plan: StftPlan) -> int:
    """From a frame's last sample to its last bin, if none has to wait."""
    passes = [2 * plan.size, *[plan.size] * plan.stages, 2 * len(plan.bins)]
    transform = plan.pairs * sum(clocks + _REST + 1 for clocks in passes)
    return transform + 2 * len(plan.bins) * plan.channels + 2


def stft_files(plan: StftPlan, name: str) -> dict[str, str]:
    cosines = [(at, [code], f"{code * COSINE.lsb:.5f}") for at, code in enumerate(plan.cosines)]
    context = {
        "name": name,
        "plan": plan,
        "cosines": rom(cosines, COSINE.bits, plan.stages),
        "channel_bits": max(2, bits_for(plan.channels)),
        "band_bits": max(1, bits_for(len(plan.bins))),
        "guard_bits": GUARD_BITS,
        "rest": _REST,
        "clocks": frame_clocks(plan),
    }
    modules = ("stft", "frames", "cosines", "butterfly")
    return {f"rtl/{name}_{each}.v": module(__package__, each, **context) for each in modules}
