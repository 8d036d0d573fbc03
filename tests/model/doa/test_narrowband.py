import numpy as np
import pytest

from rotarray.blocks.tracker.model import FloatModel, Model
from rotarray.design import Design
from rotarray.doa import Geometry, esprit, music, music_spectrum, signal_basis
from rotarray.errors import InputError
from rotarray.scenes import DIRECTIONS, DWELL, direction_scene, steering

both = pytest.mark.parametrize("estimate", [esprit, music])
CIRCLE = 0.5 * np.column_stack([np.sin(np.arange(7) * 0.9), np.cos(np.arange(7) * 0.9)])


def tracker(threshold, **changes):
    keys = {"name": "array8", "algorithm": "surv", "channels": 8, "complex": True}
    window = {"kind": "sliding", "length": 32}
    return Design.from_dict(keys | {"threshold": threshold, "window": window}).changed(changes)


@both
def test_any_basis_of_the_subspace_gives_its_directions(estimate):
    angles = [-61.3, -2.0, 1.17, 80.0]
    mixed = steering(angles, 8) @ np.random.default_rng(0).normal(size=(4, 4))
    np.testing.assert_allclose(estimate(mixed), angles, atol=0.02)


@both
def test_a_stack_has_one_count_for_each_basis_and_none_at_rank_0_or_full_rank(estimate):
    basis = np.linalg.qr(steering([30, -10], 4), mode="complete").Q
    found = estimate(np.stack([basis] * 4), [0, 1, 2, 4])
    expected = [[np.nan, np.nan], [30, np.nan], [-10, 30], [np.nan, np.nan]]
    np.testing.assert_allclose(found, expected, atol=0.01)
    assert estimate(np.empty((0, 4, 4)), 1).size == 0


@both
def test_a_subspace_with_no_wave_in_it_gives_nothing(estimate):
    assert estimate(np.eye(8), 2).size == 0


def test_end_fire_is_found_and_a_root_beyond_it_is_dropped():
    basis = steering([-90, 20], 8, 0.25)
    np.testing.assert_allclose(esprit(basis, spacing=0.25), [-90, 20], atol=1e-3)
    np.testing.assert_allclose(music(basis, None, Geometry.line(8, 0.25)), [-90, 20], atol=0.01)
    assert esprit(steering([60], 8, 0.5), spacing=0.25).size == 0


def test_a_source_near_one_end_of_a_half_wave_line_casts_no_ghost_at_the_other():
    basis = steering([85, 0], 8)
    basis[:, 1] += 0.2 * np.random.default_rng(0).normal(size=8)
    np.testing.assert_allclose(music(basis), [0, 85], atol=1)


@pytest.mark.parametrize(
    ("positions", "elevation", "angles"),
    [
        ([0, 0.5, 2, 3], 0, [-40, 15]),
        (CIRCLE, 0, [-179.9, -60, 100]),
        (np.column_stack([CIRCLE, np.arange(7) % 2 * 0.3]), 25, [-150, 33]),
        (np.outer(0.4 * np.arange(5), [0, 1]), 0, [20, 120]),
    ],
    ids=["sparse line", "circle", "solid", "line along y"],
)
def test_music_on_other_arrays(positions, elevation, angles):
    geometry = Geometry(positions, elevation)
    azimuth, up = np.radians(angles), np.radians(elevation)
    x, y, z = geometry.positions.T[:, :, None]
    leads = np.cos(up) * (x * np.sin(azimuth) + y * np.cos(azimuth)) + z * np.sin(up)
    np.testing.assert_allclose(music(np.exp(2j * np.pi * leads), None, geometry), angles, atol=0.02)


def test_the_spectrum_takes_measured_responses():
    spectrum = music_spectrum([[1], [0]], None, [[3, 1, 0], [1, 1, 2]])
    np.testing.assert_allclose(spectrum, [10, 2, 1])


@pytest.mark.parametrize(
    ("positions", "aliases"),
    [
        (0.5 * np.arange(8), False),
        (0.51 * np.arange(8), True),
        ([0, 0.5, 2, 3], False),
        ([0, 1, 4, 6], True),
        (CIRCLE, False),
        ([[0, 0], [0, 1], [1, 0], [1, 1]], True),
    ],
)
def test_aliasing(positions, aliases):
    assert Geometry(positions).aliases() == aliases


@pytest.mark.parametrize("snr_db", [5, 10, 20])
def test_18_bits_locate_the_papers_sources_as_well_as_floats(snr_db):
    scene = direction_scene(8 * DWELL, snr_db=snr_db)
    design, errors = tracker(scene.threshold, **{"fixed.word_bits": 18}), []
    for engine in (Model, FloatModel):
        trace = engine(design).push(scene.samples, 5)
        counts = scene.sources[trace.at]
        bases = signal_basis(design, trace.basis, trace.factor, trace.rank[trace.at], counts)
        found = esprit(bases, counts)
        truth = np.array([np.sort([*angles, np.nan, np.nan])[:4] for angles in DIRECTIONS])
        misses = (found - truth[scene.active[trace.at]])[trace.at % DWELL >= 32]
        errors.append(np.sqrt(np.nanmean(misses**2)))
    assert errors[0] == pytest.approx(errors[1], rel=0.1)
    assert errors[0] < 10 ** (-snr_db / 20)


@pytest.mark.parametrize("algorithm", ["surv", "ulv"])
@pytest.mark.parametrize("threshold", [1e-3, 0.2, 5.0], ids=["full rank", "rank 2", "rank 0"])
def test_a_count_other_than_the_rank_takes_the_strongest(algorithm, threshold):
    random = np.random.default_rng(1)
    waves = np.exp(2j * np.pi * random.random((200, 2))) * [0.2, 0.03]
    samples = waves @ steering([25, -40], 8).T + 1e-3 * random.normal(size=(200, 8))
    design = tracker(threshold, algorithm=algorithm, **{"window.kind": "exponential"})
    trace = Model(design).push(samples, 200)
    basis = signal_basis(design, trace.basis, trace.factor, trace.rank[trace.at], 1)
    np.testing.assert_allclose(esprit(basis, 1), [[25]], atol=0.5)


@pytest.mark.parametrize("whiten", [True, False])
@pytest.mark.parametrize("sources", [None, 2])
def test_coloured_noise_leaves_the_directions_in_the_sensors_coordinates(whiten, sources):
    random = np.random.default_rng(2)
    colour = np.eye(8) + np.tril(0.3 * random.normal(size=(8, 8)), -1)
    noise = 1e-3 * random.normal(size=(100, 8)) @ colour.T
    samples = 0.1 * random.choice([-1, 1], (100, 2)) @ steering([-15, 35], 8).T + noise
    design = tracker(0.05, noise={"factor": colour.tolist(), "whiten": whiten})
    trace = Model(design).push(samples, 100)
    rank = trace.rank[trace.at]
    basis = signal_basis(design, trace.basis, trace.factor, rank, sources)
    np.testing.assert_allclose(music(basis, rank), [[-15, 35]], atol=0.1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: esprit(np.ones(4)), "shape"),
        (lambda: esprit(np.eye(4), 5), "between 0 and"),
        (lambda: esprit(np.ones((3, 4, 4)), [1, 2]), "each of the 3 bases"),
        (lambda: esprit(np.eye(4), 1, spacing=0), "above 0"),
        (lambda: music(np.full((4, 1), np.nan)), "NaN"),
        (lambda: music(np.eye(4), 1, Geometry.line(5)), "5 elements"),
        (lambda: music(np.eye(4), 1, Geometry.line(4, 1e4)), "Check the unit"),
        (lambda: Geometry(np.ones((4, 4))), "x y z"),
        (lambda: Geometry([[0, 0, 0], [0, 0, 1]]), "same x and y"),
        (lambda: Geometry([0, 1], elevation=90), "elevation"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
