"""`init` names each kind of flaw and cures it, over seeded sizes and levels."""

import numpy as np
import pytest

from rotarray import CheckError, InputError, Model, RotarrayWarning, load_design
from rotarray.blocks.table import block_for
from rotarray.recordings import as_recording
from rotarray_firmware.cost import processor_cost
from rotarray_flow import find_directions, init, track
from rotarray_hdl.side import verilog_side
from support.captures import Bench, low_pass

seeds = pytest.mark.parametrize("seed", range(3))


def scene(seed, samples=3000, level_db=None):
    bench = Bench(seed)
    level_db = bench.between(15, 35) if level_db is None else level_db
    return bench, bench.waves(samples, bench.angles(1), level_db), bench.noise(samples)


def ranks(proposal, samples):
    """Of the full windows."""
    design = proposal.design
    rank = Model(design).push(samples).rank
    return rank[design.window.length * len(rank) // len(samples) :]


def said(proposal):
    return " ".join(proposal.notes)


@seeds
def test_a_clean_capture_gets_no_note(seed):
    _, signal, noise = scene(seed)
    for samples in (signal + noise, (signal + noise).real):
        proposal = init(samples)
        assert [note for note in proposal.notes if "would give" not in note] == []
        assert (proposal.design.noise, proposal.design.algorithm) == (None, "surv")


@seeds
@pytest.mark.parametrize("drift", [0, 1e-3])
@pytest.mark.slow
def test_an_offset_is_named_and_removed(seed, drift, tmp_path):
    bench, signal, noise = scene(seed, 20_000 if drift else 3000)
    offsets = 10 ** (1 + seed) * bench.noise(1) + drift * np.arange(len(noise))[
        :, None
    ] * bench.noise(1)
    samples = (signal + noise + offsets).real
    proposal = init(samples, tmp_path / "d.toml")
    assert "DC offset" in said(proposal)
    assert "remove_dc = true " in (tmp_path / "d.toml").read_text("utf-8")
    assert np.mean(ranks(proposal, samples) == 2) > 0.97
    assert not init(samples, keep_offsets=True).design.input.remove_dc


@seeds
@pytest.mark.slow
def test_blinks_on_offsets(seed):
    bench, period = Bench(seed), (1000, 700, 3000)[seed]
    since = np.abs(np.arange(12_000) % period - period // 2)
    blinks = np.outer(np.exp(-0.5 * (since / 25) ** 2), np.linspace(1, 0.1, bench.channels))
    samples = (30, 60, 200)[seed] * blinks + (
        bench.noise(12_000) + 1e3 * bench.noise(1)
    ).real * 2**0.5
    design = init(samples).design.changed({"output": "residual"})
    trace = Model(design).push(samples)
    assert (trace.rank[since < 25] == 1).all()
    assert np.mean(trace.rank[since > 200] == 0) > 0.95
    assert np.mean(trace.output[since < 25] ** 2) < 2


@seeds
def test_changing_noise_gets_the_count_without_a_threshold(seed, tmp_path):
    _, signal, noise = scene(seed, 4000, 10)
    samples = (signal + noise) * np.geomspace(1, 10 + 20 * seed, 4000)[:, None]
    proposal = init(samples, tmp_path / "d.toml")
    assert load_design(tmp_path / "d.toml").sources == "auto" and "changes by" in said(proposal)
    assert np.mean(ranks(proposal, samples) == 1) > 0.97
    assert init(samples, algorithm="surv").design.threshold


@seeds
def test_oversampled_noise(seed):
    _, signal, noise = scene(seed, 8000)
    samples = low_pass(signal + noise, (3, 8, 20)[seed])
    proposal = init(samples)
    assert "oversampled" in said(proposal)
    assert np.mean(ranks(proposal, samples) == 1) > 0.99


@seeds
@pytest.mark.parametrize(("gain", "word"), [(0.2, "weak"), (0, "dead"), (5, "over the rest")])
def test_an_odd_channel(seed, gain, word, tmp_path):
    _, signal, noise = scene(seed)
    samples = signal + noise
    samples[:, seed] *= gain
    proposal = init(samples, tmp_path / "d.toml")
    assert f"Channel {seed + 1} is" in said(proposal) and word in said(proposal)
    assert load_design(tmp_path / "d.toml") == proposal.design
    assert np.mean(ranks(proposal, samples) == 1) > 0.99


@seeds
def test_a_weak_antenna_and_a_clipped_channel(seed):
    _, signal, noise = scene(seed)
    signal[:, 1] *= 0.3
    assert "Channel 2 is weak" in said(init(signal + noise))
    samples = (signal + noise).real
    samples[:, 2] = samples[:, 2].clip(None, 2 * samples[:, 2].std())
    assert "Channel 3 is clipped" in said(init(samples))


@seeds
@pytest.mark.slow
def test_a_brief_burst_wherever_it_lies(seed):
    bench, signal, noise = scene(seed, 120_000, 30)
    start, steady = int(bench.between(1000, 119_000)), seed % 2
    samples = noise + steady * signal
    samples[start : start + 80] += bench.waves(80, 70, bench.between(8, 14))
    proposal = init(samples)
    assert "brief burst" in said(proposal)
    rank = Model(proposal.design).push(samples[start - 1000 : start + 200]).rank
    assert (rank[100:1000] == steady).all() and (rank[1050:1080] == steady + 1).all()


@seeds
@pytest.mark.slow
def test_a_weak_source_gets_a_long_window(seed):
    _, signal, noise = scene(seed, 20_000, -10)
    proposal = init(signal + noise)
    assert "weak" in said(proposal)
    assert np.mean(ranks(proposal, signal + noise) == 1) > 0.95
    assert np.mean(ranks(proposal, noise[:10_000]) == 0) > 0.95


@pytest.mark.parametrize(
    ("threshold", "text"), [(1e3, "0 throughout"), (1.0, r"full \(4\) throughout")]
)
def test_a_stuck_rank_is_explained(threshold, text):
    bench, signal, noise = scene(0, 500, 10)
    design = init(signal + noise).design.changed({"threshold": threshold, "fixed.word_bits": 24})
    with pytest.warns(RotarrayWarning, match=f"{text}.*fill every channel"):
        track(design, signal + noise)
    with pytest.warns(RotarrayWarning, match=text):
        find_directions(signal + noise, bench.geometry, design=design)


@pytest.mark.parametrize(
    ("rate", "kind", "lanes"), [(1e4, "sliding", None), (5e6, "hopping", None), (1e8, "hopping", 4)]
)
@pytest.mark.slow
def test_a_design_keeps_up_on_an_fpga(rate, kind, lanes):
    bench, signal, noise = scene(0, 12_000)
    proposal = init(as_recording(signal + noise, sample_rate=rate), target="ecp5")
    design = proposal.design
    assert (design.window.kind, design.hdl.lanes) == (kind, lanes)
    assert rate * verilog_side(block_for(design)).cycles <= 1e8
    assert (ranks(proposal, signal + noise) == 1).all()
    result = find_directions(signal + noise, bench.geometry, design=design)
    assert result.angles == pytest.approx([result.sources[0].angle], abs=0.5)


@pytest.mark.slow
def test_a_design_keeps_up_on_a_processor():
    _, signal, noise = scene(0)
    recording = as_recording((signal + noise).real, sample_rate=400_000)
    design = init(recording, target="cortex-m4", clock_mhz=80).design
    assert design.window.kind == "hopping"
    cost = processor_cost(design, "cortex-m4")
    assert 400_000 * cost.bound_instructions / cost.snapshots_per_call < 80e6


@pytest.mark.parametrize(
    ("rate", "options", "error", "cause"),
    [
        (None, {}, InputError, "--sample-rate"),
        (1e9, {}, CheckError, "even the longest hop"),
        (1e7, {"window": 16}, CheckError, "--window of"),
        (1e7, {"algorithm": "ulv"}, CheckError, "Leave out --algorithm"),
    ],
)
def test_a_rate_that_cannot_be_met(rate, options, error, cause):
    _, signal, noise = scene(0, 300)
    with pytest.raises(error, match=cause):
        init(as_recording(signal + noise, sample_rate=rate), target="ecp5", **options)
