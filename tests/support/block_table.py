"""Small cases of every block, for the conformance suite. A new block adds a row."""

from rotarray.blocks.table import block_for
from support.denoiser_cases import COLOURED, make_denoiser
from support.toeplitz_designs import toeplitz_design
from support.tracker_designs import make_design, make_svd

TINY = {"channels": 2, "complex": False, "window.length": 2}
TINY |= {"fixed.word_bits": 12, "fixed.input_bits": 8}
BRIEF = {"window.refresh": 3}

TALKERS = {
    "window.kind": "exponential",
    "threshold": 0.05,
    "array.spacing": 0.04,
    "directions.memory": 0.01,
    "stft": {"sample_rate": 16_000, "size": 16, "band": [2000, 3000]},
}

DESIGNS = {
    "tracker": lambda: make_design(**TINY | BRIEF, output="residual", bands=2),
    "dc": lambda: make_design(**TINY | BRIEF | {"input.remove_dc": True, "complex": True}),
    "hopping": lambda: make_design(**TINY | {"window.kind": "hopping", "window.hop": 1}, bands=2),
    "svd": lambda: make_svd(**TINY | {"channels": 3, "window.length": 4}, passes=1),
    "toeplitz": lambda: toeplitz_design(3, cells=2, word_bits=14),
    "denoiser": lambda: make_denoiser(taps=2, **COLOURED),
    "directions": lambda: make_design(
        **TINY
        | {"complex": True, "array.spacing": 0.5, "directions.step": 4, "directions.every": 3}
    ),
    "beam": lambda: make_design(
        **TINY | {"window.kind": "hopping", "window.length": 4, "beam.reference": 0}
    ),
    "talkers": lambda: make_design(**TINY | TALKERS),
}
"""Whole designs."""

STAGES = {}
"""Blocks that users meet only inside a design, each alone."""

CASES = [*DESIGNS, *STAGES]


def make_block(case):
    return block_for((DESIGNS | STAGES)[case]())
