"""The recovery times that docs/choosing.md states."""

import math

import numpy as np
import pytest

from rotarray import Model
from rotarray.blocks.tracker.interpreter.execute import BASIS, FACTOR
from rotarray.blocks.tracker.svd_reference import Oracle, orthogonality_errors
from rotarray.scenes import switching_scene
from support.tracker_designs import TRACKERS, make_design

BITS, CHANNELS, WINDOW = 18, 6, 32
SCENE = switching_scene(1800, channels=CHANNELS, window=WINDOW)


@pytest.fixture(params=TRACKERS)
def model(request):
    keys = TRACKERS[request.param] | {"window.length": WINDOW, "fixed.word_bits": BITS}
    return Model(make_design(channels=CHANNELS, threshold=SCENE.threshold, **keys))


def fading_time(model):
    if model.plan.is_sliding:
        return WINDOW
    return math.ceil(2 * WINDOW * math.log(4 * model.plan.factor.limit / model.threshold))


def healing_time(model):
    return model.plan.period + WINDOW if model.plan.is_sliding else fading_time(model)


def basis_time(model):
    return healing_time(model) + (not model.plan.is_sliding) * BITS * CHANNELS * (CHANNELS + 1)


def is_right_after(model, delay):
    """Against the SVD of a past in which nothing went wrong."""
    samples, oracle = SCENE.samples[model.snapshots :][: delay + 300], Oracle(model.design)
    oracle.threshold = model.threshold
    oracle.push(SCENE.samples[: model.snapshots])
    trace, reference = model.push(samples, 10), oracle.push(samples)
    clear = reference.clear(3 if model.design.algorithm == "ulv" else 1)[delay:]
    assert clear.sum() > 50
    is_unitary = orthogonality_errors(trace.basis[-30:]).max() < 0.01
    return is_unitary and (trace.rank == reference.rank)[delay:][clear].all()


def flip(model, matrix, column, row, bit):
    machine = model.runner._machine
    entry = machine.matrices[0, machine.counters[0]["active"], matrix, column, row]
    entry[0] ^= -(1 << bit) if bit == BITS - 1 else 1 << bit


def test_after_a_clipping_burst(model):
    model.push(SCENE.samples[:200])
    assert model.push(100 * SCENE.samples[200:300]).overflow.all()
    assert is_right_after(model, fading_time(model))


def test_in_silence_the_rank_returns_to_zero_and_then_rises_again(model):
    assert model.push(0.99 * np.sign(SCENE.samples[:300].real)).rank[-1] > 3
    assert not model.push(np.zeros((20_000, CHANNELS))).rank[fading_time(model) :].any()
    rank, reference = model.push(SCENE.samples).rank, Oracle(model.design).push(SCENE.samples)
    assert reference.agreement(rank, margin_db=3).clear >= 0.998


@pytest.mark.parametrize("factor", [0.25, 5])
def test_after_a_change_of_threshold(model, factor):
    model.push(SCENE.samples[: (model.plan.period or 200) - WINDOW + 1])  # Just missed a refresh.
    model.set_threshold(factor * model.threshold)
    assert is_right_after(model, healing_time(model))


@pytest.mark.parametrize("matrix", [BASIS, FACTOR])
@pytest.mark.parametrize("bit", [BITS - 1, BITS - 2, BITS - 3, BITS - 6])
def test_after_a_flipped_bit(model, matrix, bit):
    random = np.random.default_rng(bit)
    model.push(SCENE.samples[: random.integers(50, 400)])
    flip(model, matrix, *np.sort(random.integers(CHANNELS, size=2)), bit)
    assert is_right_after(model, basis_time(model) if matrix == BASIS else healing_time(model))


def test_a_flipped_bit_does_harm_before_it_heals(model):
    model.push(SCENE.samples[:50])
    flip(model, FACTOR, CHANNELS - 1, CHANNELS - 1, BITS - 1)
    flip(model, BASIS, 0, 0, BITS - 1)
    assert not is_right_after(model, 0)


@pytest.mark.parametrize("channel", range(CHANNELS))
def test_after_a_flipped_bit_that_empties_a_column(model, channel):
    model.push(np.zeros((10, CHANNELS)))
    flip(model, BASIS, channel, channel, BITS - 2)
    assert (
        np.linalg.matrix_rank(model.runner._machine.matrices[0, 0, BASIS, ..., 0]) == CHANNELS - 1
    )
    assert is_right_after(model, basis_time(model))
