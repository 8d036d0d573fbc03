"""`[directions]` in the bit-true model."""

from pathlib import Path

import numpy as np
import pytest

from rotarray import InputError, Model, RotarrayWarning, load_design
from rotarray.block.trials import Trial, corner_run
from rotarray.blocks.directions.grid import MISSING, Grid
from rotarray.blocks.directions.peaks import Rule, pick
from rotarray.blocks.table import block_for
from rotarray.errors import CheckError
from rotarray.recordings import as_recording
from support.direction_designs import LINE, apart, finder, gaussian, pairs, responses, ring, waves

RING = ring(8, 0.65)
GAINS = np.array([1, 0.9j, -0.6, 0.5 - 0.8j, 1.3, -0.7j, 0.4 + 0.4j, -1.1])


def found(design, samples):
    angles = Model(design).push(samples).angles[-1]
    return angles[~np.isnan(angles)]


@pytest.mark.parametrize(
    ("array", "angles"),
    [
        (LINE, [-20.3, 33.7]),
        (LINE, [-60, -30, -5, 20, 50]),  # Searched through the noise columns.
        ({"spacing": 0.3}, [40.5]),
        (RING, [-100.9, 12.2, 179.6]),
        (RING, [-179.5, 90]),
    ],
)
def test_each_source_is_found_in_ascending_order(array, angles):
    design = finder(array, **{"directions.max_sources": 6})
    trace = Model(design).push(waves(array, angles, noise=0.02))
    assert trace.angles.shape == trace.fit.shape == (4, 6)
    assert np.abs(trace.angles[:, : len(angles)] - angles).max() < 0.3
    assert trace.fit[:, : len(angles)].min() > 0.99
    assert np.isnan(trace.angles[:, len(angles) :]).all()
    assert np.isnan(trace.fit[:, len(angles) :]).all()


@pytest.mark.parametrize("end", [88.5, 90, -89.5])
def test_the_flat_spectrum_at_end_fire_gives_one_bearing(end):
    array = {"spacing": 0.4}
    angles = found(finder(array), waves(array, [end, 10], noise=0.001))
    assert np.abs(angles - sorted([end, 10])).max() < 2


@pytest.mark.parametrize("level", [0, 4])
def test_silence_and_full_rank_give_no_bearing(level):
    assert not len(found(finder(), level * gaussian(np.random.default_rng(0), 64, 8)))


@pytest.mark.parametrize(
    "core",
    [
        {"window": {"kind": "sliding", "length": 32}},
        {"window": {"kind": "exponential", "length": 32}},
        {"window": {"kind": "exponential", "length": 32}, "algorithm": "ulv"},
    ],
)
def test_any_tracker_serves(core):
    design = finder(**core, **{"fixed.word_bits": 24, "directions.every": 64})
    trace = Model(design).push(waves(LINE, [-20, 35]))
    assert len(trace.rank) == 256 and len(trace.angles) == 4
    assert np.abs(trace.angles[-1, :2] - [-20, 35]).max() < 0.5


def test_a_whitened_basis_gets_whitened_responses():
    factor = np.linalg.cholesky(0.7 ** np.abs(np.subtract.outer(range(8), range(8))))
    design = finder(noise={"factor": factor.tolist(), "whiten": True})
    noise = 0.05 * gaussian(np.random.default_rng(1), 256, 8) @ factor.T
    assert np.abs(found(design, waves(LINE, [-20, 35], noise=0) + noise) - [-20, 35]).max() < 0.3


def test_gains_come_from_the_design_or_at_run_time():
    samples = waves(LINE, [20]) * GAINS
    assert found(finder(LINE | {"gains": pairs(GAINS)}), samples) == pytest.approx([20], abs=0.2)
    model = Model(finder())
    assert model.push(samples).fit[-1, 0] < 0.6
    model.set_gains(100 * GAINS)
    trace = model.push(samples)
    assert abs(trace.angles[0, 0] - 20) < 0.2 and trace.fit[0, 0] > 0.99


@pytest.mark.parametrize("gains", [None, GAINS])
def test_smoothing_tells_a_source_from_its_echo(gains):
    random = np.random.default_rng(0)
    samples = gaussian(random, 256, 1) * (responses(LINE, [10, -25], 8) @ [1, 0.7j])
    samples = (samples + 0.03 * gaussian(random, 256, 8)) * (1 if gains is None else gains)
    array = LINE if gains is None else LINE | {"gains": pairs(gains)}
    design = finder(array, threshold=1)
    assert len(found(design, samples)) == 1
    smoothed = design.changed({"directions.smoothing": 6})
    assert found(smoothed, samples) == pytest.approx([-25, 10], abs=0.2)


def test_smoothing_leaves_the_threshold_its_meaning():
    """A unit source on six channels has the singular value √(64·6) = 19.6."""
    samples = np.exp(1j * np.arange(64))[:, None] * responses(LINE, [10], 8).T
    for threshold, rank in ((19, 1), (20.2, 0)):
        design = finder(threshold=threshold, **{"directions.smoothing": 6})
        assert Model(design).push(samples).rank.tolist() == [rank]


def test_a_parabola_is_placed_exactly_across_the_seam():
    grid = Grid(-180 << 7, 8, 180, wraps=True)
    levels = np.maximum(2**20 - 2**10 * apart(grid.angles, 179.5) ** 2, 0).astype(np.int64)
    angles, fit = pick(levels[None], 2**21, grid, 2, Rule(2, 10))
    assert angles.tolist() == [[179.5 * 128, MISSING]]
    assert fit[0, 0] / 2**14 == pytest.approx(0.5, abs=1e-3)


def test_the_accuracy_check_notices_a_wrong_table():
    block = block_for(finder())
    block.search.table[...] = np.roll(block.search.table, 4, axis=1)
    with pytest.raises(CheckError, match="bearings"):
        block.accuracy(Trial("model", lambda: block.engine(block.model()), corner_run(block, 100)))


@pytest.mark.parametrize("array", [{"spacing": 0.8}, ring(4, 0.71)])
def test_an_ambiguous_array_gets_a_warning(array):
    with pytest.warns(RotarrayWarning, match="ambiguous"):
        block_for(finder(array, channels=4))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"array": None}, r"Add \[array\]"),
        ({"complex": False}, "Set complex = true"),
        ({"firmware.arithmetic": "float32", "window.kind": "sliding"}, "runs in fixed point"),
        ({"directions.step": 3}, "Give one of 0.125"),
        ({"directions.memory": 1}, "Remove it"),
        ({"array": {"spacing": 100}}, "check the unit|Check the unit"),
        ({"directions.smoothing": 9}, "Give 2 to 8"),
        ({"directions.smoothing": 6, "array": RING}, "needs a uniform line"),
        ({"directions.smoothing": 6, "window.kind": "sliding"}, 'Use window.kind = "hopping"'),
    ],
)
def test_what_cannot_work_names_its_cure(changes, message):
    with pytest.raises(InputError, match=message):
        block_for(finder().changed(changes))


def test_the_report_gets_the_spectrum():
    (plot,) = block_for(finder()).plots(as_recording(waves(LINE, [25])))
    assert plot.x[plot.y.argmax()] == 25 and plot.y.max() > 20 + np.median(plot.y)


def test_the_example_finds_sources_on_both_sides_of_its_seam():
    design = load_design(Path(__file__).parents[4] / "examples" / "direction_finder.toml")
    samples = 0.1 * waves(ring(5, 0.35), [-178, 60], channels=5, snapshots=1024)
    assert found(design, samples) == pytest.approx([-178, 60], abs=0.5)
