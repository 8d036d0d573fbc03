"""Hopping designs and signals that the tests of every engine share."""

import numpy as np

from support.tracker_designs import make_design

COLOURED = {"channels": 3, "noise.factor": [[1.0, 0, 0], [0.9, 0.2, 0], [-0.3, 0.4, 0.03]]}


def make_hopping(**changes):
    return make_design(**{"name": "hopper", "window.kind": "hopping"} | changes)


def random_cuts(rows, count, seed=0):
    """`rows` in pieces of any length, an empty one among them."""
    edges = np.random.default_rng(seed).integers(len(rows), size=count)
    return np.split(rows, np.sort([1, 1, *edges]))
