"""The noise and whitening tables, as the entries that each position of the array multiplies by."""

from typing import NamedTuple

import numpy as np

from rotarray_hdl.blocks.tracker.layout import Layout
from rotarray_hdl.verilog import joined, sized

_OPCODES = ("COLOUR", "NOISE", "WHITEN")
"""In the order of `Plan.tables`."""


class Entry(NamedTuple):
    address: str
    """{position, column}"""
    literal: str
    value: str


class Table(NamedTuple):
    entries: list[Entry]
    """Those that are not 0."""
    is_uniform: bool
    """A multiple of I, for which the first entry stands."""


def table_entries(layout: Layout) -> dict[str, Table]:
    """By the opcode that reads them."""
    plan, tables = layout.plan, {}
    for opcode, codes in zip(_OPCODES, plan.tables(), strict=True):
        if opcode not in layout.opcodes:
            continue
        entries = []
        for column, row in np.argwhere(codes.any(axis=-1)).tolist():
            words = codes[column, row].tolist()
            literal = joined(*(f"{'-' * (w < 0)}{plan.basis.bits}'d{abs(w)}" for w in words[::-1]))
            value = complex(*words) if plan.parts == 2 else words[0]
            # R is stored by diagonals; x by rows.
            position = row - column if opcode == "COLOUR" else row
            address = joined(sized(position, layout.count_bits), sized(column, layout.index_bits))
            entries.append(Entry(address, literal, f"{value * plan.basis.lsb:.6g}"))
        is_uniform = opcode == "NOISE" and not plan.is_coloured and bool(entries)
        tables[opcode] = Table(entries, is_uniform)
    return tables
