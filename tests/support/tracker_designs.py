"""Designs, inputs and the comparison that every engine's tests share."""

import numpy as np

from rotarray.blocks.tracker.stimuli import corner_cases
from rotarray.design import Design

BASE = {
    "name": "tracker",
    "algorithm": "surv",
    "channels": 4,
    "complex": True,
    "threshold": 0.5,
    "window": {"kind": "sliding", "length": 8},
    "fixed": {"input_bits": 16, "word_bits": 24},
}

TRACKERS = {
    "sliding-surv": {},
    "exponential-surv": {"window.kind": "exponential"},
    "ulv": {"algorithm": "ulv", "window.kind": "exponential"},
}
"""The changes that make each tracker: `make_design(**TRACKERS[name])`."""


def make_design(**dotted_changes):
    """`BASE` with keys changed, as in `make_design(channels=3, **{"fixed.word_bits": 18})`."""
    return Design.from_dict(BASE).changed(dotted_changes)


def make_svd(**dotted_changes):
    """An SVD with an exponential window, which counts its sources unless given a threshold."""
    counting = {} if "threshold" in dotted_changes else {"threshold": None, "sources": "auto"}
    return make_design(
        **{"algorithm": "svd", "window.kind": "exponential"} | counting | dotted_changes
    )


def hard_stimulus(design, snapshots=400, seed=0):
    """Silence, corners, the most negative code, a few codes, and dead or duplicated channels."""
    return corner_cases(design, snapshots, seed)


def assert_same_trace(a, b):
    """Every array is equal bit for bit, and there was something to compare."""
    first, second = a.arrays(), b.arrays()
    assert first.keys() == second.keys()
    assert len(a.rank) > 0
    for name in first:
        np.testing.assert_array_equal(first[name], second[name], err_msg=name, strict=True)
