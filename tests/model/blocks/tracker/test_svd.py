"""SVD designs against LAPACK: their values, their subspace and their count."""

import numpy as np
import pytest

from rotarray import FloatModel, InputError, Model, RotarrayWarning, load_design
from rotarray.blocks.tracker.svd_reference import Oracle, subspace_errors
from rotarray.design import design_text
from rotarray.scenes import steering, switching_scene
from rotarray_flow import save_track, track
from support.tracker_designs import hard_stimulus, make_svd

HOPPING = {"window.kind": "hopping"}
COUNTER = HOPPING | {"channels": 8, "window.length": 128}
WINDOWS = 300


def sources_in_noise(snr_db, level, angles=(-20, 10, 40), snapshots=128 * WINDOWS):
    parts = np.random.default_rng(0).normal(scale=0.5**0.5, size=(snapshots, 2 * (8 + len(angles))))
    noise, signals = np.split(parts.view(complex), [8], axis=1)
    return level * (noise + 10 ** (snr_db / 20) * signals @ steering(angles, 8).T)


@pytest.mark.parametrize("rotator", ["multiplier", "cordic"])
def test_a_hopping_window_has_the_svds_values_and_subspace(rotator):
    scene = switching_scene(4800)
    changes = {"window.length": 32, "window.hop": 16, "fixed.word_bits": 18}
    design = make_svd(channels=8, threshold=scene.threshold, **HOPPING | changes)
    design = design.changed({"fixed.rotator": rotator})
    trace, truth = Model(design).push(scene.samples, 1), Oracle(design).push(scene.samples, 1)
    assert truth.agreement(trace.rank).clear == 1
    assert np.abs(20 * np.log10(trace.values / truth.singular_values)).max() < 0.1
    for rank in (2, 4):
        has_gap = truth.singular_values[:, rank - 1] > 2 * truth.singular_values[:, rank]
        errors = subspace_errors(trace.basis, truth.vectors, np.full(len(has_gap), rank))
        assert errors[has_gap].max() < 0.005


@pytest.mark.parametrize("engine", [Model, FloatModel])
def test_an_exponential_window_keeps_the_svds_rank(engine):
    scene = switching_scene(6000)
    changes = {"window.length": 32, "fixed.word_bits": 18}
    design = make_svd(channels=8, threshold=scene.threshold, **changes)
    trace, truth = engine(design).push(scene.samples, 7), Oracle(design).push(scene.samples)
    assert truth.agreement(trace.rank).clear >= 0.995
    np.testing.assert_array_equal(trace.values, trace.spectra[trace.at])
    assert np.median(np.abs(trace.spectra[50:] / truth.singular_values[50:] - 1)) < 0.005


@pytest.mark.parametrize("kind", ["hopping", "exponential"])
def test_values_are_in_the_recordings_units_even_when_whitened(kind):
    noise = {"noise.factor": [[1.0, 0.0], [0.9, 0.3]], "channels": 2, "full_scale": 400.0}
    design = make_svd(sources=1, complex=False, **noise, **{"window.kind": kind})
    samples = np.random.default_rng(0).uniform(-300, 300, (64, 2))
    trace = Model(design).push(samples, 1)
    truth = Oracle(design).push(samples).singular_values
    np.testing.assert_allclose(trace.values[2:], truth[2:], rtol=0.002)
    assert set(trace.rank) == {1}


@pytest.mark.parametrize(
    ("snr_db", "level", "least"), [(-9, 0.1, 0.8), (0, 0.001, 0.99), (50, 0.0003, 0.99)]
)
def test_the_count_finds_three_sources(snr_db, level, least):
    trace = Model(make_svd(**COUNTER)).push(sources_in_noise(snr_db, level))
    assert np.mean(trace.rank == 3) >= least
    assert not trace.crowded.any()


@pytest.mark.parametrize("kind", ["hopping", "exponential"])
def test_noise_counts_as_often_as_the_key_says(kind):
    design = make_svd(**COUNTER | {"window.kind": kind, "window.length": 16}, false_alarm=0.02)
    ranks = Model(design).push(sources_in_noise(0, 0.01, ())).rank
    assert 0.01 < np.mean(ranks[100:] > 0) < 0.04


@pytest.mark.parametrize("bits", [16, 24])
@pytest.mark.parametrize("kind", ["hopping", "exponential"])
def test_neither_a_dead_channel_nor_the_rounding_floor_is_counted(kind, bits):
    design = make_svd(**COUNTER | {"window.kind": kind, "fixed.word_bits": bits})
    dead = sources_in_noise(5, 0.06, snapshots=4096) * (np.arange(8) != 5)
    for samples in (dead, sources_in_noise(200, 1e-11, snapshots=4096)):
        ranks = Model(design).push(samples).rank
        assert np.mean(ranks[len(ranks) // 4 :] == 3) > 0.95


def test_rounding_that_spreads_a_long_windows_noise_is_not_counted():
    design = make_svd(**COUNTER | {"window.length": 2048, "fixed.word_bits": 18})
    assert set(Model(design).push(sources_in_noise(45, 0.0005)).rank) == {3}


def test_sources_in_every_channel_are_flagged():
    samples = sources_in_noise(0, 0.1, (), 1280) * np.geomspace(1, 0.03, 8)
    with pytest.warns(RotarrayWarning, match="may fill every channel"):
        trace = track(make_svd(**COUNTER), samples)
    assert trace.crowded.all() and set(trace.rank) == {7}


@pytest.mark.parametrize("rotator", ["multiplier", "cordic"])
@pytest.mark.parametrize("bits", [12, 18, 32])
@pytest.mark.parametrize("kind", ["hopping", "exponential"])
def test_no_input_overflows_and_the_values_descend(kind, bits, rotator):
    changes = {"window.kind": kind, "fixed.word_bits": bits, "fixed.rotator": rotator}
    design = make_svd(channels=5, **changes)
    equal_values = np.tile((-1 - 1j) * np.eye(5), (16, 1))
    trace = Model(design).push(np.vstack([hard_stimulus(design, 1120), equal_values]))
    assert not trace.overflow.any()
    assert (np.diff(trace.spectra) <= 0).all() and trace.spectra.min() == 0


def test_silence_leaves_the_basis_unitary():
    basis = (
        Model(make_svd(channels=8, sources=1, **{"fixed.word_bits": 12}))
        .push(np.zeros((90, 8)), 9)
        .basis
    )
    assert (basis.conj().swapaxes(1, 2) @ basis == np.eye(8)).all()


def test_the_csv_has_each_results_values(tmp_path):
    design, samples = make_svd(**COUNTER), sources_in_noise(0, 0.1, snapshots=1280)
    save_track(design, samples, tmp_path / "values.csv")
    table, trace = (
        np.genfromtxt(tmp_path / "values.csv", delimiter=",", names=True),
        track(design, samples),
    )
    assert table.dtype.names[:5] == ("result", "rank", "overflow", "crowded", "value_0")
    np.testing.assert_array_equal(table["rank"], trace.rank)
    np.testing.assert_array_equal(table["value_7"], trace.spectra[:, 7])


def test_a_design_with_no_threshold_is_stored_and_read(tmp_path):
    design = make_svd(false_alarm=0.01)
    (tmp_path / "design.toml").write_text(design_text(design), "utf-8")
    assert load_design(tmp_path / "design.toml") == design
    with pytest.raises(InputError, match="no threshold"):
        Model(design).set_threshold(0.1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"window.kind": "sliding"}, 'Use window.kind = "hopping"'),
        ({"sources": None}, "needs a way to count"),
        ({"threshold": 0.1, "sources": 2}, "Remove one of them"),
        ({"sources": 5}, "Give 0 to 4"),
        ({"sources": True}, 'Give "auto" or a whole number'),
        ({"sources": 2, "false_alarm": 0.01}, "false_alarm applies"),
        ({"false_alarm": 0.5}, "false_alarm = 0.5 is not allowed"),
        ({"window.length": 4}, "Give more than 4"),
        ({"sweeps": 2}, "Give passes"),
        (HOPPING | {"passes": 2}, "Give sweeps"),
        ({"algorithm": "surv"}, 'sources needs algorithm = "svd"'),
    ],
)
def test_a_bad_key_is_named_with_its_cure(changes, message):
    with pytest.raises(InputError, match=message):
        make_svd(**changes)
