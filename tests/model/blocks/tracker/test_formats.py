import math
from fractions import Fraction

import numpy as np
import pytest
from fxpmath import Fxp
from hypothesis import given
from hypothesis import strategies as st

from rotarray.fixed.formats import Format


@pytest.mark.parametrize("word", [Format(8, 7), Format(18, 11), Format(28, 26), Format(8, -2)])
def test_rounding_and_saturation_are_fxpmaths(word):
    values = np.random.default_rng(0).uniform(-1.2, 1.2, 200) * word.limit
    expected = Fxp(values, dtype=word.dtype, rounding="around", overflow="saturate")
    np.testing.assert_array_equal(word.quantise(values)[0], expected.val)


@given(st.integers(4, 32), st.integers(-(2**34), 2**34))
def test_ties_round_up_and_clipping_is_reported(bits, quarters):
    word = Format(bits, bits - 1)
    quarters >>= 32 - bits
    nearest = math.floor(Fraction(quarters, 4) + Fraction(1, 2))
    held = min(max(nearest, -(2 ** (bits - 1))), 2 ** (bits - 1) - 1)
    assert word.quantise(quarters / 4 * word.lsb) == (held, held != nearest)
