"""The denoiser's tables, as rows of Verilog literals with their meaning."""

from typing import NamedTuple

import numpy as np

from rotarray.block.streams import Array
from rotarray.blocks.denoiser.bands import BOOST, CUT, BandPlan
from rotarray.blocks.denoiser.plan import DenoiserPlan
from rotarray.fixed.formats import Format


class Row(NamedTuple):
    literal: str
    meaning: str


class Table(NamedTuple):
    """A module that holds one table."""

    name: str
    about: str
    bits: int
    rows: list[Row]

    @property
    def index_bits(self) -> int:
        return (len(self.rows) - 1).bit_length()


def coefficient_rows(plan: DenoiserPlan) -> list[Row]:
    """The whitening filter's, last first."""
    pairs = list(enumerate(plan.whitening_codes, 1))
    return [_row(code, plan.whitening, f"a{lag} = ") for lag, code in reversed(pairs)]


def band_tables(plan: BandPlan) -> list[Table]:
    return [
        _table("cosines", "The orthonormal DCT-II, band by band", plan.cosines, plan.tracker.basis),
        _table("cuts", "A band's factor at each depth, in steps of 0.75 dB", plan.cuts, CUT),
        _table("boosts", "The inverses of the cuts", plan.boosts, BOOST),
    ]


def _table(name: str, about: str, codes: Array, word: Format) -> Table:
    rows = [_row(int(code), word) for code in np.ravel(codes)]
    return Table(name, f"{about}. {word}.", word.bits, rows)


def _row(code: int, word: Format, label: str = "") -> Row:
    sign = "-" if code < 0 else ""
    return Row(f"{sign}{word.bits}'sd{abs(code)}", f"{label}{code * word.lsb:.6f}")
