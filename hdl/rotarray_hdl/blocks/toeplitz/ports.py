"""The array's streams."""

import numpy as np

from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.toeplitz.timing import row_beats
from rotarray_hdl.wire import ANY, ZERO, Wire


def source(plan: ToeplitzPlan) -> Wire:
    """An entry a beat. The shift counts beside the first only."""
    entries, bits = np.arange(plan.order), plan.word.bits
    wire = Wire("samples", "s_axis", plan.order).place("tdata", lane_bits(bits), "samples", entries)
    return wire.place("shift", bits, "samples", np.where(entries == 0, plan.order, ANY))


def sink(plan: ToeplitzPlan) -> Wire:
    """Each row of R from its diagonal on, an entry from each cell in a beat."""
    counts, lane = np.array(row_beats(plan)), lane_bits(plan.word.bits)
    row = np.repeat(np.arange(plan.order), counts)
    beat = np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
    ends_row, lengths = beat == counts[row] - 1, plan.order - np.arange(plan.order)
    wire = Wire("results", "m_axis", len(row))
    for cell in range(plan.cells):
        place = beat * plan.cells + cell
        entry = (np.cumsum(lengths) - lengths)[row] + place
        wire.place("tdata", lane, "R", np.where(place < lengths[row], entry, ZERO))
    # The word that is clipped may come later in the row.
    wire.place("tuser", 1, "overflow", np.where(ends_row, row, ANY))
    wire.place("tuser", 1, "singular", row).place("tuser", 1, "negative", row)
    wire.place("tuser", 5, None, ends_row)
    return wire.place("tuser", lane, "reflection", np.where(row, row - 1, ZERO)).with_tlast()
