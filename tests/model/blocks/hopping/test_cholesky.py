"""No covariance breaks the Cholesky factorisation."""

import numpy as np
import pytest

from rotarray.blocks.cholesky.model import factor_codes
from rotarray.blocks.cholesky.plan import FACTOR, LOADING, LOADING_WORD, NORM
from rotarray.blocks.covariance.model import WindowSums
from rotarray.blocks.table import block_for
from rotarray.fixed.formats import join_parts
from support.hopping_designs import COLOURED, make_hopping

STEEP = {"channels": 2, "noise.factor": [[1.0, 0.0], [1.0, 1e-5]]}


@pytest.mark.parametrize(
    "changes",
    [
        {"channels": 8, "window.length": 64},
        {"channels": 64, "window.length": 3},
        {"channels": 2, "complex": False, "window.length": 1, "fixed.input_bits": 4},
        {"channels": 3, "window.length": 16, "fixed.input_bits": 29},
        COLOURED,
        STEEP,
    ],
)
def test_rounding_takes_far_less_than_the_loading_adds(changes):
    block = block_for(make_hopping(**changes))
    plan, triangle = block.plan.cholesky, block.plan.cholesky.triangle
    rows = np.concatenate([block.corners(14 * block.settling, seed) for seed in range(2)])
    sums = WindowSums(block.plan.covariance).push(block.input.words(rows)[0])
    thresholds = np.resize([0, 1, 54_321, plan.max_threshold_code, 0], len(sums))
    shift, raised, words = factor_codes(plan, sums, thresholds)

    gain = 4.0**shift / plan.unit**2
    covariances = join_parts(triangle.unpack(sums, hermitian=True)) * plan.covariance.lsb
    loading = join_parts(triangle.unpack(plan.loading_codes, hermitian=True)) * LOADING_WORD.lsb
    factors = join_parts(triangle.unpack(words)) * FACTOR.lsb
    errors = factors @ factors.conj().swapaxes(1, 2) - covariances * gain[:, None, None] - loading
    assert np.linalg.eigvalsh(loading).min() > 0.99 * LOADING
    assert np.linalg.norm(errors, 2, axis=(1, 2)).max() < LOADING / 8

    squares = (thresholds * plan.threshold.lsb) ** 2 * gain + plan.white_loading
    np.testing.assert_allclose(raised * FACTOR.lsb, np.sqrt(squares), rtol=1e-4)
    power = np.linalg.norm(factors, axis=(1, 2)) ** 2 + squares - plan.white_loading
    assert power.max() < NORM**2
    assert power[thresholds > 1].min() > 2 / 9
