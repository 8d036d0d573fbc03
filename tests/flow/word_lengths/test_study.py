import json
import socket
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg

from rotarray import Design, InputError, MissingToolError, Model, load_design
from rotarray.design.file import design_text
from rotarray.scenes import switching_scene
from rotarray_flow import Targets, explore
from rotarray_flow.cli import main
from rotarray_flow.jobs.explore import job, runner, workers
from rotarray_flow.jobs.explore.costs import cost_order
from rotarray_flow.jobs.explore.space import variants, widths_of, with_widths
from rotarray_flow.jobs.word_lengths.prediction import Widths

SMALL = {"channels": 4, "window": 16, "is_complex": False, "sources": (1, 2)}
SCENE = switching_scene(3000, snr_db=20, **SMALL)
DESIGN = Design.from_dict(
    {
        "name": "array4",
        "algorithm": "surv",
        "channels": 4,
        "threshold": SCENE.threshold,
        "window": {"kind": "sliding", "length": 16},
    }
)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("scene.npy", SCENE.samples)
    Path("small.toml").write_text(design_text(DESIGN))


@pytest.fixture
def no_report(monkeypatch):
    """Drawing takes longer than a small study."""
    monkeypatch.setattr(job, "study_files", lambda study: {})


@pytest.fixture(scope="module")
def study():
    return small_study(jobs=1)


def small_study(design=DESIGN, samples=SCENE.samples, **options):
    return explore(design, samples, **{"snapshots": 3000} | options)


def command(line):
    return main(["explore", *line.split()])


def windows_of(design, samples):
    return np.lib.stride_tricks.sliding_window_view(samples, design.window.length, axis=0)


def agreement(design, samples):
    """By the SVD of each window itself, which the study never takes."""
    levels = 20 * np.log10(np.linalg.svdvals(windows_of(design, samples)) / design.threshold)
    is_right = Model(design).push(samples).rank[-len(levels) :] == (levels > 0).sum(axis=1)
    return is_right[(np.abs(levels) > 1).all(axis=1)].mean()


def assert_holds_on_a_fresh_seed(study, fresh):
    design, widths = study.design, widths_of(study.design)
    samples = fresh.samples * (design.threshold / fresh.threshold)
    narrower = with_widths(design, Widths(*(bits - 3 for bits in widths)))
    assert agreement(narrower, samples) < 0.99 <= agreement(design, samples)
    assert np.abs(np.subtract(widths, study.finding.predicted)).max() <= 2


def test_the_design_holds_on_a_fresh_seed_and_a_narrower_one_does_not(study):
    assert_holds_on_a_fresh_seed(study, switching_scene(10_000, snr_db=20, seed=1, **SMALL))


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [10, 20, 30])
def test_the_same_on_the_switching_scene(snr_db):
    scene = switching_scene(3000, snr_db=snr_db, seed=10)
    shape = {"channels": 8, "complex": True, "window.length": 32, "threshold": scene.threshold}
    study = explore(DESIGN.changed(shape), scene.samples)
    assert_holds_on_a_fresh_seed(study, switching_scene(20_000, snr_db=snr_db, seed=11))


def test_the_figures_are_those_of_a_plain_run(study):
    stimulus, quality = study.cases[0].stimulus, study.finding.chosen.quality
    run = np.resize(SCENE.samples, (stimulus.settling + stimulus.scored, 4))
    trace = Model(study.design).push(run, every=1)
    left, values, _ = np.linalg.svd(windows_of(DESIGN, run)[-stimulus.scored :])
    ranks, scored = (values > DESIGN.threshold).sum(axis=1), slice(stimulus.settling, None)
    assert quality.agreement_all == np.mean(trace.rank[scored] == ranks)
    sines = [
        np.sin(scipy.linalg.subspace_angles(basis[:, :rank], vectors[:, :rank]).max())
        for basis, vectors, rank in zip(trace.basis[scored], left, ranks, strict=True)
    ]
    assert quality.subspace_error == pytest.approx(np.quantile(sines, 0.95), rel=0.15)
    factor = study.summary()["ranges"]["factor"]
    assert factor["peak"] == np.abs(trace.factor).max()
    fitted = int(factor["format"][1:].partition(".")[0]) - factor["spare_high_bits"]
    assert 2.0 ** (fitted - 2) <= factor["peak"] < 2.0 ** (fitted - 1)


@pytest.mark.slow
def test_a_short_recording_is_repeated_until_its_errors_have_built_up():
    design = DESIGN.changed({"window.refresh": 1024})
    study = small_study(design, SCENE.samples[:300], snapshots=300)
    assert agreement(study.design, np.tile(SCENE.samples[:300], (100, 1))) >= 0.99
    assert any("only 300 different snapshots" in note for note in study.notes)


@pytest.mark.slow
def test_a_subspace_target_takes_wider_words():
    design = DESIGN.changed({"algorithm": "ulv", "window.kind": "exponential"})
    loose = small_study(design)
    target = 1.1 * loose.finding.widest.quality.subspace_error
    tight = small_study(design, targets=Targets(subspace_error=target))
    assert tight.summary()["chosen"]["subspace_error"] <= target
    assert sum(widths_of(tight.design)) > sum(widths_of(loose.design))


def test_a_direction_target_on_scenes():
    design = DESIGN.changed({"complex": True, "algorithm": "ulv", "window.kind": "exponential"})
    targets = Targets(agreement=0.9, direction_error=0.1)
    study = explore(design, snr_db=[20], snapshots=1000, targets=targets)
    assert 0 < study.finding.chosen.quality.direction_error <= 0.1
    assert study.finding.narrower[3].quality.direction_error > 0.1


def test_the_cheapest_of_the_options_wins():
    """Whichever window the design starts with, so that one of the studies has to change it."""
    changed = 0
    for kind in ("sliding", "exponential"):
        varied = small_study(DESIGN.changed({"window.kind": kind}), vary=["window"])
        costs = [cost_order(finding.chosen.design) for finding in varied.findings]
        assert cost_order(varied.design) == min(costs) < max(costs)
        if varied.design.window.kind != kind:
            changed += 1
            assert varied.design.window.kind in varied.verdict
    assert changed == 1


def test_only_valid_combinations_are_tried():
    options = ["algorithm", "window", "refresh", "rotator", "rounding"]
    # Sliding SURV at five periods, exponential SURV and ULV; times two rotators and two roundings.
    assert len(variants(DESIGN, options)) == (5 + 1 + 1) * 2 * 2


def test_scenes_switch_slowly_enough_for_the_rank_to_fall_in_every_band():
    design = DESIGN.changed({"channels": 2, "bands": 2, "window.kind": "exponential"})
    study = explore(design, snr_db=[10, 60], snapshots=1000)
    assert [case.stimulus.label for case in study.cases] == ["60 dB SNR", "10 dB SNR"]
    for band in study.cases[0].rank.reshape(-1, 2).T:
        assert (np.diff(band) < 0).any() and (np.diff(band) > 0).any()


def test_an_impossible_target_exits_with_1_and_names_a_cure_that_works(capsys):
    scene = switching_scene(1500, snr_db=85, **SMALL)
    design = DESIGN.changed({"threshold": scene.threshold, "fixed.input_bits": 24})
    np.save("deep.npy", scene.samples)
    Path("deep.toml").write_text(design_text(design))
    assert command("deep.toml deep.npy --snapshots 1500 --out study --json") == 1
    summary = json.loads(capsys.readouterr().out)
    assert "No width up to 32" in summary["verdict"] and "every 3 dB" in summary["verdict"]
    assert summary["remedies"][0] == {"window.kind": "exponential"}
    assert not Path("study/design.toml").exists()
    assert "Not met." in Path("study/report.html").read_text()
    assert small_study(design.changed(summary["remedies"][0]), scene.samples).design


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "targets", "cause", "cure"),
    [
        ({"full_scale": 0.125}, Targets(), "clips", {"full_scale"}),
        ({"fixed.input_bits": 4}, Targets(), "Rounding the input", {"fixed.input_bits"}),
        ({"fixed.factor_integer_bits": 1}, Targets(), "integer", {"fixed.factor_integer_bits"}),
        ({}, Targets(subspace_error=0.02), "even in floating", {"algorithm", "window.kind"}),
        ({}, Targets(subspace_error=1e-12), "Width is not the limit", None),
    ],
)
def test_other_causes_are_told_apart(changes, targets, cause, cure):
    study = small_study(DESIGN.changed(changes), targets=targets, snapshots=1000)
    assert study.design is None and cause in study.verdict
    assert next((set(changes) for changes in study.summary()["remedies"]), None) == cure


def test_a_window_that_never_refreshes_has_no_steady_state(capsys):
    Path("small.toml").write_text(design_text(DESIGN.changed({"window.refresh": 0})))
    assert command("small.toml scene.npy --out study") == 1
    assert "window.refresh = 0" in capsys.readouterr().err


def test_the_count_of_threads_does_not_change_the_result(study):
    assert small_study(jobs=3).table() == study.table()


def test_an_interrupted_study_measures_only_what_is_missing(study, monkeypatch, no_report):
    def interrupt(stage, done, total):
        if stage == "Measuring points" and done == 10:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        small_study(out="study", progress=interrupt)
    kept = sorted(Path("study", runner.POINTS_FOLDER).iterdir())
    assert len(kept) == 10
    kept[0].write_text('{"qualities": [')
    kept[1].write_text('{"qualities": []}')
    measured, measure = [], runner.measure
    monkeypatch.setattr(runner, "measure", lambda *task: measured.append(1) or measure(*task))
    resumed = small_study(out="study")
    assert resumed.reused == 8 and resumed.table() == study.table()
    assert len(measured) == len(list(kept[0].parent.iterdir())) - 8
    assert small_study(samples=SCENE.samples[::-1], out="study").reused == 0


@pytest.mark.slow
def test_a_cluster_gives_the_same_result(study):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **loopback
    ) as cluster:
        remote = small_study(scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks >= len(remote.points)
    assert remote.table() == study.table() and remote.summary() == study.summary()


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach"):
            small_study(scheduler=f"tcp://127.0.0.1:{not_listening.getsockname()[1]}")


def test_a_scheduler_without_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(MissingToolError, match=r"rotarray\[cluster\]"):
        small_study(scheduler="unused")


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ("scene.npy --agreement 99", "0.99 for 99%"),
        ("scene.npy --agreement nan", "agreement"),
        ("scene.npy --subspace-error 0", "subspace error"),
        ("scene.npy --direction-error 1", "complex"),
        ("scene.npy --snr 10", "one or the other"),
        ("scene.npy --snapshots 0", "--snapshots"),
        ("scene.npy --snapshots 999999999", "limit"),
        ("scene.npy --jobs 0", "--jobs"),
        ("scene.npy --vary colour", "rotator"),
        ("scene.npy --columns 1-3", "channels"),
        ("absent.npy", "absent.npy"),
        ("--snr nan", "--snr"),
        ("--seed -1", "--seed"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(flags, reason, capsys):
    assert command(f"small.toml {flags} --out study") == 2
    assert reason in capsys.readouterr().err
    assert not Path("study").exists()


def test_the_design_given_is_never_replaced():
    Path("small.toml").rename("design.toml")
    assert command("design.toml scene.npy --out .") == 2
    assert load_design("design.toml") == DESIGN
