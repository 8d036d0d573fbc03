"""Designs that between them take every branch of the array's templates."""

import itertools
import random

import numpy as np

from rotarray.blocks.tracker.plan import Plan
from rotarray.errors import InputError
from support.tracker_designs import TRACKERS, make_design

_SHORT = {"window.length": 3}
_REAL = {"complex": False}
_EXPONENTIAL = {"window.kind": "exponential", "window.length": 6}
_ULV = _EXPONENTIAL | {"algorithm": "ulv"}
_CORDIC = {"fixed.rotator": "cordic", "fixed.word_bits": 14}


def _noise(channels, is_complex, **keys):
    parts = np.tril(np.random.default_rng(1).normal(0, 0.3, (2, channels, channels)), -1)
    noise = {"factor": (parts[0] + np.eye(channels)).tolist(), **keys}
    return {
        "channels": channels,
        "complex": is_complex,
        "noise": noise | ({"factor_imag": parts[1].tolist()} if is_complex else {}),
    }


def _bits(factor, basis, coefficient):
    names = ("fixed.factor_bits", "fixed.basis_bits", "fixed.coefficient_bits")
    return dict(zip(names, (factor, basis, coefficient), strict=True))


OPTIONS = {
    "uneven-fold-bands-residual": _SHORT
    | _REAL
    | {"channels": 5, "hdl.cells": 3, "bands": 3, "output": "residual"},
    "two-channels-window-of-one": {"channels": 2, "window.length": 1, "window.refresh": 1},
    "no-refresh-wide-input": _SHORT | _REAL | {"window.refresh": 0, "fixed.input_bits": 32},
    "narrowed-ulv-projection": _ULV
    | _bits(13, 17, 15)
    | {"channels": 3, "output": "projection", "refinements": 2, "fixed.factor_integer_bits": 1},
    "narrowed-sliding-truncating": _SHORT
    | _bits(12, 9, 12)
    | {"channels": 3, "fixed.factor_integer_bits": 1, "fixed.rounding": "truncate"},
    "coloured-exponential": _EXPONENTIAL | _noise(3, True) | {"hdl.cells": 2} | _bits(20, 16, 18),
    "cordic-one-cell": _SHORT | _REAL | _CORDIC | {"hdl.cells": 1, "fixed.basis_bits": 17},
    "cordic-complex-ulv-bands": _ULV | _CORDIC | {"channels": 2, "bands": 2},
    "whitened-sliding": _SHORT | _noise(4, False, whiten=True) | {"fixed.word_bits": 18},
    "coloured-sliding-fold": _SHORT | _noise(5, False) | {"hdl.cells": 2},
    "whitened-ulv-many-bands": _ULV | _noise(2, True) | {"bands": 19, "output": "residual"},
    "long-exponential-eight-bits": _REAL
    | {"window.kind": "exponential", "window.length": 4096, "fixed.word_bits": 8}
    | {"fixed.factor_integer_bits": 4},
}


def grid():
    """The sizes and widths over which the engines are promised equal."""
    sizes, widths = (2, 3, 4, 5, 8, 16), (12, 16, 18, 24, 32)
    return [
        {**tracker, "channels": channels, "complex": is_complex, "fixed.word_bits": bits}
        for tracker, channels, is_complex, bits in itertools.product(
            TRACKERS.values(), sizes, (False, True), widths
        )
    ]


def random_design(seed):
    """Any design that the schema allows, up to 9 channels."""
    source = random.Random(seed)
    while True:
        channels, is_complex = source.randint(2, 9), source.random() < 0.5
        changes = source.choice(list(TRACKERS.values())) | {
            "channels": channels,
            "complex": is_complex,
            "bands": source.choice((1, 1, 2, 3, 4)),
            "output": source.choice(("rank", "projection", "residual")),
            "window.length": source.choice((2, 3, 4, 16, 1000)),
            "hdl.cells": source.choice((None, source.randint(1, channels))),
            "fixed.input_bits": source.randint(4, 32),
            "fixed.rotator": source.choice(("multiplier", "multiplier", "cordic")),
            "fixed.rounding": source.choice(("half_up", "truncate")),
            "fixed.factor_integer_bits": source.choice((None, None, source.randint(1, 6))),
            **_bits(*(source.randint(4, 32) for _ in range(3))),
        }
        if source.random() < 0.3:
            changes |= _noise(channels, is_complex, whiten=source.random() < 0.5)
        try:
            return Plan(make_design(**changes)).design
        except InputError:
            continue
