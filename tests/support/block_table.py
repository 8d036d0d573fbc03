"""Small cases of every block, for the conformance suite. A new block adds a row."""

from rotarray.blocks.table import block_for
from support.denoiser_cases import COLOURED, make_denoiser
from support.toeplitz_designs import toeplitz_design
from support.tracker_designs import make_design

TINY = {"channels": 2, "complex": False, "window.length": 2}
TINY |= {"fixed.word_bits": 12, "fixed.input_bits": 8}

DESIGNS = {
    "tracker": lambda: make_design(**TINY, output="residual", bands=2),
    "toeplitz": lambda: toeplitz_design(3, cells=2, word_bits=14),
    "denoiser": lambda: make_denoiser(taps=2, **COLOURED),
}
"""Whole designs."""

STAGES = {}
"""Blocks that users meet only inside a design, each alone."""

CASES = [*DESIGNS, *STAGES]


def make_block(case):
    return block_for((DESIGNS | STAGES)[case]())
