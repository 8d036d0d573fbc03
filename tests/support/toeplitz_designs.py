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
    first_rows, shifts = (words[:matrices] for words in corner_cases(engine.plan))
    expected = ToeplitzModel(engine.design).factor_codes(first_rows, shifts)
    assert {1, 2} <= {len(set(signs)) for signs in expected.signs.tolist()}
    found = engine.factor_codes(first_rows, shifts)
    for name, wanted in expected._asdict().items():
        np.testing.assert_array_equal(getattr(found, name), wanted, name, strict=True)
