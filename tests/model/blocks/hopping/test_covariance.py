"""The covariance is exact, and its words are as wide as they must be."""

import numpy as np
import pytest

from rotarray.blocks.covariance.model import WindowSums
from rotarray.blocks.covariance.plan import CovariancePlan
from rotarray.errors import InputError
from rotarray.fixed.formats import Format
from support.hopping_designs import random_cuts


def plan_for(channels, parts, bits, length, hop, bands=1):
    return CovariancePlan(channels, parts, Format(bits, bits - 1), length, hop, bands)


def words_of(window):
    """In Python's own integers, which cannot overflow."""
    re, im = window[..., 0].astype(object), window[..., 1:].sum(axis=-1).astype(object)
    words = []
    for column in range(window.shape[1]):
        for row in range(column, window.shape[1]):
            words.append(sum(re[:, row] * re[:, column] + im[:, row] * im[:, column]))
            if row > column and window.shape[2] == 2:
                words.append(sum(im[:, row] * re[:, column] - re[:, row] * im[:, column]))
    return words


@pytest.mark.parametrize(
    "sizes", [(3, 2, 16, 6, 2, 3), (5, 1, 12, 2, 1), (2, 2, 29, 16, 8), (4, 1, 4, 3, 3, 2)]
)
def test_each_window_is_the_exact_sum_however_the_rows_are_cut(sizes):
    plan = plan_for(*sizes)
    shape = (5 * plan.length * plan.bands - 1, plan.channels, plan.parts)
    codes = np.random.default_rng(1).integers(plan.input.min_code, plan.input.max_code + 1, shape)
    sums = WindowSums(plan)
    found = np.concatenate([sums.push(piece) for piece in random_cuts(codes, 12)])
    assert len(found) == 5 * plan.hops * plan.bands - 1
    for number, words in enumerate(found):
        rounds, band = divmod(number, plan.bands)
        window = codes[band :: plan.bands][: (rounds + 1) * plan.hop][-plan.length :]
        assert words.tolist() == words_of(window)


@pytest.mark.parametrize(
    "sizes", [(2, 2, 16, 256, 64), (2, 1, 24, 65_536, 65_536), (2, 1, 5, 3, 1)]
)
def test_the_most_negative_input_needs_every_bit_and_no_more(sizes):
    plan = plan_for(*sizes)
    codes = np.full((plan.length, plan.channels, plan.parts), plan.input.min_code)
    assert plan.window_sum.max_code // 2 < WindowSums(plan).push(codes).max()
    assert WindowSums(plan).push(codes).max() <= plan.window_sum.max_code


def test_a_sum_beyond_64_bits_is_refused_with_the_widest_input_that_fits():
    with pytest.raises(InputError, match=r"fixed\.input_bits = 27"):
        plan_for(4, 2, 32, 256, 256)
    assert plan_for(4, 2, 27, 256, 256).window_sum.bits == 63
