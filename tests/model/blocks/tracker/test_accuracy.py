"""The trackers against the SVD. benchmarks/tracker_accuracy.py has the long runs' figures."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from rotarray import FloatModel, Model
from rotarray.blocks.tracker.gram_check import GramWitness
from rotarray.blocks.tracker.svd_reference import Oracle, orthogonality_errors, subspace_errors
from rotarray.recordings import open_recording
from rotarray.scenes import steering, switching_scene
from support.tracker_designs import TRACKERS, hard_stimulus, make_design


def scene_and_design(tracker, snapshots, bits=24, window=32, **options):
    scene = switching_scene(snapshots, window=window, **options)
    keys = TRACKERS[tracker] | {"window.length": window, "fixed.word_bits": bits}
    channels, is_complex = scene.samples.shape[1], np.iscomplexobj(scene.samples)
    design = make_design(channels=channels, complex=is_complex, threshold=scene.threshold, **keys)
    return scene.samples, design


def windows_of(samples, length):
    return sliding_window_view(np.pad(samples, ((length - 1, 0), (0, 0))), length, axis=0)


@pytest.mark.parametrize("tracker", ["sliding-surv", "ulv"])
def test_the_oracle_is_the_svd_of_the_weighted_window(tracker):
    samples, design = scene_and_design(tracker, 200, window=8)
    ages = np.arange(200)[::-1]
    weights = (1 - 1 / 8) ** (ages / 2) if tracker == "ulv" else ages < 8
    expected = np.linalg.svd(windows_of(samples, 200) * weights, compute_uv=False)
    np.testing.assert_allclose(Oracle(design).push(samples).singular_values, expected, atol=1e-6)


@pytest.mark.parametrize("is_complex", [False, True])
def test_float_surv_has_the_svds_rank_and_bounds_the_noise(is_complex):
    samples, design = scene_and_design(
        "sliding-surv", 1500, window=20, channels=16, is_complex=is_complex
    )
    trace, X = FloatModel(design).push(samples, 1), windows_of(samples, 20)
    values = np.linalg.svd(X, compute_uv=False)
    np.testing.assert_array_equal(trace.rank, (values > design.threshold).sum(axis=1))
    noise = trace.basis * (np.arange(16) >= trace.rank[:, None])[:, None]
    assert np.linalg.norm(noise.conj().swapaxes(1, 2) @ X, 2, axis=(1, 2)).max() <= design.threshold


def test_the_factorisation_error_is_bounded_at_250_db():
    samples, design = scene_and_design("sliding-surv", 3000, window=20, channels=16, snr_db=250)
    errors = GramWitness(design, np.float64).push(samples, FloatModel(design).push(samples, 50))
    assert errors.measured.max() * design.threshold**2 < 1e-12


@pytest.mark.slow
@pytest.mark.parametrize(("bits", "snr_db"), [(18, 10), (24, 30)])
def test_sliding_surv_does_not_drift(bits, snr_db):
    samples, design = scene_and_design("sliding-surv", 200_000, bits, snr_db=snr_db)
    rank, oracle = Model(design).push(samples).rank, Oracle(design)
    oracle.push(samples[-30_032:-30_000])
    assert oracle.push(samples[-30_000:]).agreement(rank[-30_000:]).clear >= 0.9999


def test_refresh_is_what_stops_the_drift():
    samples, design = scene_and_design("sliding-surv", 20_000, 14, channels=6)
    reference = Oracle(design).push(samples)
    shares = [
        reference.agreement(Model(design.changed({"window.refresh": r})).push(samples).rank).clear
        for r in (0, 32)
    ]
    assert shares[0] < 0.9 < 0.999 < shares[1]


@pytest.mark.parametrize("snr_db", [10, 30])
def test_exponential_surv_at_16_bits(snr_db):
    samples, design = scene_and_design("exponential-surv", 6000, 16, snr_db=snr_db)
    trace = Model(design).push(samples, 100)
    assert Oracle(design).push(samples).agreement(trace.rank).clear >= 0.999
    assert orthogonality_errors(trace.basis).max() < 0.01


@pytest.mark.parametrize("snr_db", [10, 30])
def test_ulv_at_18_bits(snr_db):
    samples, design = scene_and_design("ulv", 6000, 18, snr_db=snr_db)
    trace, reference = Model(design).push(samples, 7), Oracle(design).push(samples, 7)
    assert reference.agreement(trace.rank, margin_db=3).clear >= 0.999
    sines = subspace_errors(trace.basis, reference.vectors, trace.rank[trace.at])
    assert np.median(sines[reference.clear(3)[trace.at]]) <= 0.02


@pytest.mark.slow
@pytest.mark.parametrize("threshold", [0.004, 0.0004])
def test_exponential_surv_on_an_ecg(recordings, threshold):
    samples = open_recording(recordings / "ecg_12lead.wav").read()
    keys = {"window.kind": "exponential", "window.length": 64, "full_scale": 0.125}
    design = make_design(channels=12, complex=False, threshold=threshold, **keys)
    assert Oracle(design).push(samples).agreement(Model(design).push(samples).rank).clear >= 0.999


@pytest.mark.parametrize("tracker", TRACKERS)
def test_the_residual_cancels_an_interferer_and_keeps_the_signal(tracker):
    random, responses = np.random.default_rng(0), steering([25.0, -10.0], 8)
    symbols = np.exp(2j * np.pi * random.random((2000, 2))) * [0.8, 0.8 * 10 ** (-30 / 20)]
    samples = symbols @ responses.T + random.normal(scale=0.002, size=(2000, 8, 2)) @ [1, 1j]
    keys = TRACKERS[tracker] | {"window.length": 32, "fixed.word_bits": 18}
    design = make_design(channels=8, threshold=2.1, output="residual", **keys)

    def gains_db(engine):
        left = engine.push(samples).output[200:] @ np.linalg.pinv(responses).T
        return 10 * np.log10(np.mean(np.abs(left / symbols[200:]) ** 2, axis=0))

    interferer, wanted = gains_db(Model(design))
    assert interferer <= -28
    assert abs(wanted) < 1
    assert abs(interferer - gains_db(FloatModel(design))[0]) <= 1


@pytest.mark.parametrize("tracker", TRACKERS)
def test_projection_and_residual_add_up_to_the_snapshot(tracker):
    designs = [make_design(output=part, **TRACKERS[tracker]) for part in ("projection", "residual")]
    samples = hard_stimulus(designs[0])
    kept, left = (Model(design).push(samples).output for design in designs)
    np.testing.assert_allclose(kept + left, samples, atol=1e-4)


@pytest.mark.parametrize(
    ("tracker", "whiten"), [(t, w) for t in TRACKERS for w in (False, True) if w or t != "ulv"]
)
def test_a_noise_factor_finds_the_sources_in_coloured_noise(tracker, whiten):
    white, plain = scene_and_design(tracker, 1500, is_complex=False)
    colour = np.linalg.cholesky(0.9 ** np.abs(np.subtract.outer(range(8), range(8))))
    samples, rank = 0.5 * white @ colour.T, Oracle(plain).push(white)
    plain = plain.changed({"threshold": 0.5 * plain.threshold})
    told = plain.changed({"noise.factor": colour.tolist(), "noise.whiten": whiten})
    assert rank.agreement(Model(told).push(samples).rank, margin_db=3).clear >= 0.995
    assert rank.agreement(Model(plain).push(samples).rank, margin_db=3).clear < 0.9


@pytest.mark.parametrize("rotator", ["multiplier", "cordic"])
@pytest.mark.parametrize("rounding", ["half_up", "truncate"])
@pytest.mark.parametrize("tracker", TRACKERS)
@pytest.mark.parametrize("bits", [12, 18, 32])
def test_corner_cases_stay_within_the_predicted_error(bits, tracker, rounding, rotator):
    fixed = {"fixed.word_bits": bits, "fixed.rounding": rounding, "fixed.rotator": rotator}
    design = make_design(complex=bits != 18, **TRACKERS[tracker] | fixed)
    samples = hard_stimulus(design)
    errors = GramWitness(design).push(samples, Model(design).push(samples, 1))
    assert (errors.measured <= errors.allowed).all()


@pytest.mark.parametrize("tracker", TRACKERS)
def test_the_witness_sees_an_error_of_one_part_in_a_hundred(tracker):
    design = make_design(**TRACKERS[tracker])
    samples = hard_stimulus(design)
    trace = Model(design).push(samples, 1)
    errors = GramWitness(design).push(samples, replace(trace, factor=trace.factor * 1.01))
    assert (errors.measured > errors.allowed).mean() > 0.5
