"""`explore` judges the output that a design really has."""

import json
from pathlib import Path

import numpy as np
import pytest

from rotarray import Design, InputError, Model
from rotarray.block.contract import Score
from rotarray.blocks.table import block_for, load_design
from rotarray.design import design_text
from rotarray.recordings import as_recording
from rotarray_flow import Targets, explore, init
from rotarray_flow.cli import main
from rotarray_flow.jobs.explore.scored.search import ScoredPoint, scored_search
from support.browser import seen_in_a_browser
from support.captures import Bench

BENCH = Bench(0, 4)
HOPPING = Design.from_dict(
    {
        "name": "hops",
        "algorithm": "surv",
        "channels": 4,
        "complex": True,
        "threshold": 20.0,
        "full_scale": 128.0,
        "window": {"kind": "hopping", "length": 64},
    }
)


def keyed(seed, angles=(-20, 25)):
    bench = Bench(seed, 4)
    is_on = np.arange(6400)[:, None] // [640, 1280] % 2
    return bench.waves(bench.gaussian(6400, 2) * is_on, angles, [25, 8]) + bench.noise(6400)


@pytest.mark.parametrize(("seed", "output"), [(0, "residual"), (1, "projection")])
@pytest.mark.slow
def test_the_chosen_words_do_not_spoil_the_residual(seed, output):
    bench = Bench(seed, 4)
    angle, level = bench.angles(1), bench.between(25, 40)
    samples, fresh = (bench.waves(2000, angle, level) + bench.noise(2000) for _ in range(2))
    design = init(samples, window=16).design.changed({"output": output})
    study = explore(design, samples, snapshots=2000, jobs=1)

    def residual_power(design):
        found = Model(design).push(fresh).output
        return np.mean(np.abs(found if output == "residual" else fresh - found)[100:] ** 2)

    widest = residual_power(design.changed({"fixed.word_bits": 32}))
    assert abs(10 * np.log10(residual_power(study.design) / widest)) < 1
    assert "The residual is within" in study.verdict
    assert any(row["agreement"] == 1 and row["output_error"] > 1 for row in study.table())


@pytest.mark.slow
def test_bearings_are_judged_in_degrees(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    design = HOPPING.changed({"array.spacing": 0.5, "directions.max_sources": 2})
    Path("d.toml").write_text(design_text(design))
    np.save("scene.npy", keyed(0))
    line = "explore d.toml scene.npy --direction-error 0.1 --out study --jobs 1 --json"
    assert main(line.split()) == 0
    summary, chosen = json.loads(capsys.readouterr().out), load_design("study/design.toml")
    assert summary["chosen"]["word_bits"] == chosen.fixed.word_bits < 24
    wide = design.changed({"fixed.word_bits": 32})
    found, best = (Model(each).push(keyed(1)).angles for each in (chosen, wide))
    assert np.nanquantile(np.abs(found - best), 0.9) < 0.1
    assert (
        "Bearing over time"
        in seen_in_a_browser(Path("study/report.html").read_text("utf-8"))["text"]
    )


def test_a_hopping_design_and_targets_that_it_cannot_meet():
    study = explore(HOPPING, keyed(0), jobs=1)
    assert study.design.fixed.word_bits < 16
    assert (
        np.mean(Model(study.design).push(keyed(1)).rank == Model(HOPPING).push(keyed(1)).rank)
        > 0.97
    )
    clipped = explore(HOPPING.changed({"full_scale": 8.0}), keyed(0), jobs=1)
    assert clipped.design is None and "overflows" in clipped.verdict
    blocked = HOPPING.changed({"input.remove_dc": True})
    assert "clipped" in explore(blocked, keyed(0) + 120, jobs=1).verdict
    with pytest.raises(InputError, match="nothing for --direction-error"):
        explore(HOPPING, keyed(0), targets=Targets(direction_error=1))


def test_scores_fall_with_the_words():
    wide, narrow = (
        {
            score.name: score.value
            for score in block_for(HOPPING.changed({"fixed.word_bits": bits})).score(
                as_recording(keyed(0))
            )
        }
        for bits in (24, 8)
    )
    assert (wide["agreement"], wide["overflows"]) == (1, 0)
    assert narrow["subspace error"] > wide["subspace error"]


@pytest.mark.slow
def test_a_denoiser(tmp_path):
    (tmp_path / "d.toml").write_text('name = "d"\nalgorithm = "denoiser"\nnoise = {level = 0.01}')
    study = explore(tmp_path / "d.toml", out=tmp_path / "study")
    chosen = load_design(tmp_path / "study/design.toml")
    assert chosen == study.design and block_for(chosen).score(None)[0].is_met
    assert chosen.fixed.word_bits < 20


def test_the_search_adds_the_keys_errors_and_distrusts_a_lucky_width():
    def measure(designs):
        def error(fixed):
            is_lucky = fixed.basis_bits == 9
            return 2.0**-fixed.factor_bits + (0 if is_lucky else 2.0**-fixed.basis_bits)

        return [
            ScoredPoint(d, (Score("e", error(d.fixed), "", 2.1 * 2.0**-12, False),))
            for d in designs
        ]

    fixed = scored_search(
        HOPPING, ["fixed.factor_bits", "fixed.basis_bits"], measure
    ).chosen.design.fixed
    assert (fixed.factor_bits, fixed.basis_bits) == (13, 13)
