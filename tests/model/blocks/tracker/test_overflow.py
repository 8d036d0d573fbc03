"""The bounds of docs/arithmetic.md, against a search for the worst input."""

import numpy as np
import pytest

from rotarray import Model
from rotarray.blocks.tracker.plan import Plan
from rotarray.fixed.formats import join_parts, split_parts
from support.tracker_designs import TRACKERS, make_design


def search(design, rounds, seed):
    """Climb towards the largest factor entry by rewriting stretches of a full-scale input."""
    plan, random = Plan(design), np.random.default_rng(seed)
    levels = [-1.0, 0.0, 1 - plan.input.lsb]
    shape = (2 * plan.period + 8 * design.window.length, plan.channels, plan.parts)
    best, peak = random.choice(levels, shape), 0.0
    for _ in range(rounds):
        trial = best.copy()
        start, stop = np.sort(random.integers(len(trial) + 1, size=2))
        rows = random.choice(levels, (random.choice([1, 1, 2, 5]), *shape[1:]), p=[0.45, 0.1, 0.45])
        trial[start:stop] = np.resize(rows, trial[start:stop].shape)
        trace = Model(design).push(join_parts(trial), 1)
        assert not trace.overflow.any()
        if (found := np.abs(split_parts(trace.factor, plan.parts)).max()) >= peak:
            best, peak = trial, found
    return peak


def check_search(tracker, channels, length, is_complex, bits, rounds):
    keys = TRACKERS[tracker] | {"window.length": length, "fixed.word_bits": bits}
    design = make_design(channels=channels, complex=is_complex, **keys)
    plan, peak = Plan(design), search(design, rounds, seed=channels)
    # The search must get near a full window's energy, or finding nothing would mean nothing.
    assert peak > 0.65 * np.sqrt(length * channels * plan.parts)
    assert peak <= 1.05 * plan.bound


@pytest.mark.parametrize("tracker", TRACKERS)
@pytest.mark.parametrize("shape", [(2, 3, False, 12), (4, 7, True, 16), (7, 2, True, 24)])
def test_no_input_overflows_the_default_formats(tracker, shape):
    check_search(tracker, *shape, rounds=40)


@pytest.mark.slow
@pytest.mark.parametrize("tracker", TRACKERS)
@pytest.mark.parametrize("shape", [(3, 19, False, 16), (2, 14, True, 32), (8, 14, True, 18)])
def test_no_input_overflows_in_a_longer_search(tracker, shape):
    check_search(tracker, *shape, rounds=200)


@pytest.mark.parametrize("tracker", TRACKERS)
def test_the_largest_run_time_threshold_does_not_overflow(tracker):
    engine = Model(make_design(**TRACKERS[tracker]))
    engine.set_threshold(engine.plan.max_threshold_code * engine.plan.factor.lsb)
    assert not engine.push(np.full((400, 4), -1 - 1j)).overflow.any()


@pytest.mark.parametrize("rotator", ["multiplier", "cordic"])
@pytest.mark.parametrize("tracker", TRACKERS)
def test_a_narrowed_factor_saturates_and_raises_the_flag(tracker, rotator):
    keys = TRACKERS[tracker] | {"window.length": 64, "fixed.rotator": rotator}
    wide = make_design(complex=False, **keys)
    samples = np.full((40, 4), 0.3)
    exact = np.abs(Model(wide).push(samples, 1).factor).max(axis=(1, 2))
    trace = Model(wide.changed({"fixed.factor_integer_bits": 2})).push(samples, 1)
    held = np.abs(trace.factor).max(axis=(1, 2))
    assert not trace.overflow[exact < 1.9].any()
    assert trace.overflow[np.argmax(exact > 2) :].all()
    assert (held[trace.overflow] > 1.85).all()
    assert (trace.rank[2:] == 1).all()
