"""First rows that reach every path of the array: definite, indefinite, singular and overloaded."""

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.toeplitz.plan import ToeplitzPlan


def corner_cases(plan: ToeplitzPlan, count: int, seed: int = 0) -> NDArray[np.int64]:
    """Words of first rows, each followed by its shift. The first few already differ in kind."""
    generator = np.random.default_rng(seed)
    lags, word = np.arange(plan.order), plan.word
    impulse, ones = 1.0 * (lags == 0), np.ones(plan.order)
    top, floor = word.limit - word.lsb, plan.pivot_floor * word.lsb
    cases = [
        *_random_cases(plan, generator),
        (ones, 0.0),
        (0 * ones, 0.0),
        (-word.limit * ones, -word.limit),
        (top * ones, top),
        (np.cos(0.7 * lags), 0.0),
        (np.cos(0.7 * lags), -0.05),
        (np.where(lags % 2, top, -word.limit), word.limit - 1),
        *((impulse * level, 0.0) for level in (word.lsb, floor - word.lsb, floor, -floor, -2.0)),
        # The second pivot just below the floor and just above it, on either side of zero.
        *((impulse + (lags == 1) * (1 + k * floor), 0.0) for k in (-1, -0.9, 0.9, 1)),
    ]
    while len(cases) < count:
        cases += _random_cases(plan, generator)
    return word.quantise([[*first_row, shift] for first_row, shift in cases[:count]])[0]


def _random_cases(
    plan: ToeplitzPlan, generator: np.random.Generator
) -> list[tuple[NDArray[np.float64], float]]:
    lags, word = np.arange(plan.order), plan.word
    signal = np.convolve(generator.standard_normal(8 * plan.order), generator.standard_normal(3))
    correlation = np.correlate(signal, signal, "full")[len(signal) - 1 :][: plan.order]
    correlation /= correlation[0]
    # One strong lag beyond the middle makes a matrix indefinite with little growth.
    echo = generator.uniform(-0.02, 0.02, plan.order) / (1 + lags)
    echo[0], echo[generator.integers((plan.order + 1) // 2, plan.order)] = 0.25, -0.4
    any_size = word.limit * 2.0 ** -generator.uniform(0, word.bits)
    return [
        (0.9 * correlation, 0.05),
        (generator.uniform(-word.limit, word.limit, plan.order), generator.uniform(-1, 1)),
        (echo, 0.0),
        (-1.8 * correlation, -0.1),
        (generator.uniform(-0.5, 0.5, plan.order) / (1 + lags), 0.0),
        (generator.uniform(-any_size, any_size, plan.order), 0.0),
    ]
