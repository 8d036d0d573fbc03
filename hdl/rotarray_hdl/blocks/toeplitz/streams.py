"""The array's ports, and the words on them as arrays."""

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.toeplitz.engine import Codes
from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray.blocks.toeplitz.recursion import OVERFLOW, SINGULAR
from rotarray.errors import CheckError
from rotarray_hdl.beats import lane_bits, pack, unpack
from rotarray_hdl.blocks.toeplitz.timing import row_beats

Beats = dict[str, NDArray[np.uint8]]
"""[beat, byte] by port."""

NEGATIVE, ENDS_ROW = 4, 8
"""The bits of m_axis_tuser after the two flags."""


def input_ports(plan: ToeplitzPlan) -> dict[str, int]:
    return {"s_axis_tdata": lane_bits(plan.word.bits), "shift": plan.word.bits}


def output_ports(plan: ToeplitzPlan) -> dict[str, int]:
    lane = lane_bits(plan.word.bits)
    return {"tdata": plan.cells * lane, "tuser": 8 + lane, "tlast": 1}


def input_beats(
    plan: ToeplitzPlan, first_rows: NDArray[np.int64], shifts: NDArray[np.int64]
) -> Beats:
    """The shift counts beside a first entry only, so it is inverted beside the others."""
    held = np.where(np.arange(plan.order) == 0, shifts[:, None], ~shifts[:, None])
    bits = [plan.word.bits]
    return {"s_axis_tdata": pack(first_rows, bits), "shift": pack(held, bits)}


def read_codes(plan: ToeplitzPlan, beats: Beats) -> Codes:
    """The factors in the beats of whole matrices; `CheckError` if their framing is wrong."""
    counts = row_beats(plan)
    ends, bits = np.cumsum(counts) - 1, plan.word.bits
    shape = (-1, sum(counts))
    status, reflection = unpack(beats["tuser"], [8, bits]).T.reshape(2, *shape)
    lanes = unpack(beats["tdata"], [bits] * plan.cells).reshape(len(status), -1)
    is_entry = np.concatenate(
        [np.arange(count * plan.cells) < plan.order - row for row, count in enumerate(counts)]
    )
    index = np.arange(sum(counts))
    row_end = ends[np.searchsorted(ends, index)]
    flags, steady = status & (OVERFLOW | SINGULAR), status & (SINGULAR | NEGATIVE)
    faults = {
        "m_axis_tlast": beats["tlast"].reshape(shape) != (index == ends[-1]),
        "the mark of a row's end": status & -ENDS_ROW != ENDS_ROW * (index == row_end),
        "the zeros after a row's end": lanes[:, ~is_entry],
        "the reflection field of row 0": reflection[:, 0],
        "m_axis_tuser within a row": (reflection != reflection[:, row_end])
        | (steady != steady[:, row_end])
        | (flags & ~flags[:, row_end] != 0),
    }
    for what, is_wrong in faults.items():
        if is_wrong.any():
            raise CheckError(f"the Verilog got {what} wrong")
    signs = np.where(status[:, ends] & NEGATIVE, -1, 1)
    return Codes(lanes[:, is_entry], signs, reflection[:, ends[1:]], flags[:, ends])
