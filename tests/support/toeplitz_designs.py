"""Toeplitz designs for tests, and an engine's comparison with the model."""

import numpy as np

from rotarray.blocks.toeplitz import ToeplitzDesign, ToeplitzModel
from rotarray.blocks.toeplitz.stimuli import corner_cases


def toeplitz_design(order=12, cells=None, shift=0.0, full_scale=1.0, **fixed):
    keys = {"name": "schur", "algorithm": "toeplitz", "order": order, "shift": shift}
    keys |= {"full_scale": full_scale, "fixed": fixed, "hdl": {"cells": cells}}
    return ToeplitzDesign.from_dict(keys)


def assert_equals_model(engine, matrices=None):
    """On the first `matrices` corner cases, which hold definite and indefinite ones."""
    words = corner_cases(engine.plan, matrices or 30 + min(140, 40_000 // engine.plan.entries))
    expected = ToeplitzModel(engine.design).runner.run(words)
    assert {1, 2} <= {len(set(signs)) for signs in expected["negative"].tolist()}
    for name, found in engine.runner.run(words).items():
        np.testing.assert_array_equal(found, expected[name], name)
