"""The FPGA families: how each is synthesised and placed, and what its cells count as."""

from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import NamedTuple

from rotarray.errors import known_name

Weights = Mapping[str, int]
"""How many of a resource each type of cell takes, by a pattern of the type's name."""


class Sites(NamedTuple):
    """A kind of site by nextpnr's name, and how many the part has."""

    name: str
    available: int


@dataclass(frozen=True)
class Target:
    part: str
    synthesis: str
    placer: tuple[str, ...]
    """The tool, and its options for this part; empty where there is no open placer."""
    luts: Weights
    """Carry chains and distributed RAM count as the LUTs that they occupy."""
    flip_flops: Weights
    dsps: Weights
    block_rams: Weights
    logic_sites: Sites | None = None
    """None for a family of which no one part is meant."""
    dsp_sites: Sites | None = None
    dsp_places: tuple[str, ...] = ()
    """nextpnr's name for each of those sites."""
    lone_flip_flops: float = 0.0
    """The share of an array's flip-flops that take a logic site without a LUT."""


_ECP5_85_DSPS = tuple(
    f"X{column + offset}/Y{row}/MULT18_{offset}"
    for row in (10, 34, 58)
    for column in (*range(4, 59, 9), *range(69, 115, 9))
    for offset in (0, 1, 4, 5)
)

TARGETS = {
    "ecp5": Target(
        part="Lattice ECP5 LFE5U-85F, speed grade 6",
        synthesis="synth_ecp5",
        placer=(
            *("nextpnr-ecp5", "--85k", "--package", "CABGA381", "--speed", "6"),
            *("--placer", "static"),  # The default strands a large array's DSPs far from its cells.
        ),
        luts={"LUT4": 1, "CCU2C": 2, "TRELLIS_DPR16X4": 6},
        flip_flops={"TRELLIS_FF": 1},
        dsps={"MULT18X18D": 1},
        block_rams={"DP16KD": 1, "PDPW16KD": 1},
        logic_sites=Sites("TRELLIS_COMB", 83_640),
        dsp_sites=Sites("MULT18X18D", len(_ECP5_85_DSPS)),
        dsp_places=_ECP5_85_DSPS,
    ),
    "ice40": Target(
        part="Lattice iCE40 HX8K",
        synthesis="synth_ice40",
        placer=("nextpnr-ice40", "--hx8k", "--package", "ct256"),
        luts={"SB_LUT4": 1},
        flip_flops={"SB_DFF*": 1},
        dsps={"SB_MAC16": 1},
        block_rams={"SB_RAM40_4K*": 1},
        logic_sites=Sites("ICESTORM_LC", 7680),
        lone_flip_flops=0.47,
    ),
    "xc7": Target(
        part="AMD 7 series",
        synthesis="synth_xilinx -family xc7 -flatten -noiopad",
        placer=(),
        luts={
            **{"LUT?": 1, "INV": 1, "SRL*": 1, "RAM??X1S": 1, "RAM??X1D": 2, "RAM128X1S": 2},
            **{"RAM??M": 4, "RAM128X1D": 4, "RAM256X1S": 4},
        },
        flip_flops={"FD?E": 1},
        dsps={"DSP48E1": 1},
        block_rams={"RAMB18E1": 1, "RAMB36E1": 2},
    ),
}


def target_named(name: str) -> Target:
    return TARGETS[known_name(name, TARGETS, "an FPGA target")]


def count(cells: Mapping[str, int], weights: Weights) -> int:
    return sum(
        number * weight
        for kind, number in cells.items()
        for pattern, weight in weights.items()
        if fnmatchcase(kind, pattern)
    )
