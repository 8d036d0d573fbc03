"""A table for one cell's bench, in which the table plays both of the cell's neighbours."""

import random

from rotarray_hdl.blocks.tracker.layout import Layout
from rotarray_hdl.blocks.tracker.operations import Opcode
from rotarray_hdl.units.vectors import Vector, rotator_vectors

POSITION = 1
"""That of a cell with the default parameters, which is how the bench runs it."""
_INPUTS = ("rst", "operation_in", "word_in", "rotation_in", "sum_in", "clipped_in", "turned_in")
_OUTPUTS = ("word_out", "rotation_out", "sum_out", "clipped_out", "turned_out")


def cell_vectors(layout: Layout, count: int) -> list[Vector]:
    """One row a clock: the inputs, and the outputs after the next edge."""
    script, source = _Script(layout), random.Random(4)
    for pair in rotator_vectors(layout.plan, count):
        script.band = source.randrange(layout.plan.design.bands)
        if pair["is_basis"]:
            _turn_basis(script, pair, source)
        else:
            _turn_factor(script, pair, source)
    return script.rows


class _Script:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.band = layout, 0
        self.rows: list[Vector] = []
        self._start = 0
        self._extend()
        self.rows[0]["rst"] = 1

    def issue(self, opcode: Opcode, index: int, word: int | None, **given: int | None) -> None:
        """Start an operation once the one before has written its results."""
        layout = self.layout
        self._extend()
        fields = {"opcode": layout.opcodes.number(opcode), "index": index, "row": POSITION}
        fields |= {"band": self.band, "bypass": 1} | {k: int(v or 0) for k, v in given.items()}
        self.put(0, "operation_in", layout.operation.value(fields))
        self.put(1, "word_in", word)

    def put(self, clock: int, port: str, value: int | None) -> None:
        """A port's value on a clock of the operation in hand."""
        self.rows[self._start + clock - (port in _OUTPUTS)][port] = value

    def turn(self, opcode: Opcode, index: int, word: int | None, pair: Vector) -> None:
        write = self.layout.pipeline.cell_write
        self.issue(opcode, index, word, bypass=pair["bypass"])
        self.put(1, "rotation_in", pair["rotation"])
        self.put(2, "rotation_out", pair["rotation"])
        self.put(write, "clipped_in", 0)
        self.put(write + 1, "clipped_out", pair["clipped"])

    def expect(self, opcode: Opcode, index: int, number: int | None) -> None:
        self.issue(opcode, index, 0)
        self.put(2, "word_out", number)

    def _extend(self) -> None:
        self._start = len(self.rows)
        idle: Vector = dict.fromkeys((*_INPUTS, *_OUTPUTS)) | {"rst": 0, "operation_in": 0}
        self.rows += [dict(idle) for _ in range(self.layout.pipeline.cell_write + 1)]


def _turn_factor(script: _Script, pair: Vector, source: random.Random) -> None:
    """Rows or columns: the cell keeps the first word, and trades the second with its neighbours."""
    opcode, own, adjacent = source.choice(((Opcode.ROWS, 1, 0), (Opcode.COLUMNS, 0, 1)))
    write = script.layout.pipeline.cell_write
    returned = source.getrandbits(script.layout.number_bits)
    # Every design can turn columns, and with `swaps` that stores the word sent.
    script.issue(Opcode.COLUMNS, own, pair["first"], swaps=1)
    script.turn(opcode, own, pair["second"], pair)
    script.put(write - 1, "turned_out", pair["second_out"])
    script.put(write, "turned_in", returned)
    script.expect(Opcode.READ_FACTOR, own, pair["first_out"])
    script.expect(Opcode.READ_FACTOR, adjacent, returned)


def _turn_basis(script: _Script, pair: Vector, source: random.Random) -> None:
    """Turn two entries of Q, and add one of them times a sample to a travelling sum."""
    layout, plan = script.layout, script.layout.plan
    script.issue(Opcode.IDENTITY, 1, pair["first"], swaps=1)
    script.issue(Opcode.IDENTITY, 0, pair["second"], swaps=1)
    script.turn(Opcode.BASIS, 1, None, pair)
    script.expect(Opcode.READ_BASIS, 1, pair["first_out"])
    script.expect(Opcode.READ_BASIS, 0, pair["second_out"])

    sample, total = source.getrandbits(layout.number_bits), source.getrandbits(layout.sum_bits)
    script.issue(Opcode.LOAD, 0, sample, swaps=1)
    script.issue(Opcode.PROJECT, 1, None)
    qr, qi = _parts(pair["first_out"] or 0, layout.word_bits, plan.basis.bits)
    xr, xi = _parts(sample, layout.word_bits, layout.word_bits)
    sums = (total + qr * xr + qi * xi, qr * xi - qi * xr)[: plan.parts]
    bits, write = layout.sum_bits, layout.pipeline.cell_write
    script.put(write - 1, "sum_in", total)
    script.put(write, "sum_out", sum(s % (1 << bits) << bits * i for i, s in enumerate(sums)))


def _parts(number: int, stride: int, bits: int) -> list[int]:
    half = 1 << (bits - 1)
    return [((number >> shift) + half) % (2 * half) - half for shift in (0, stride)]
