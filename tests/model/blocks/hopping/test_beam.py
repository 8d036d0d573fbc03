"""The beam against NumPy's, on jammed arrays."""

import numpy as np
import pytest

from rotarray import InputError, RotarrayWarning
from rotarray.block.trials import Trial, corner_run
from rotarray.blocks.table import block_for
from rotarray.errors import CheckError
from rotarray.scenes import steering
from rotarray_flow import open_engine, track
from support.hopping_designs import make_hopping

HOP = 256
LOOK = {"channels": 8, "array.spacing": 0.5, "beam.look": 10.0, "window.length": HOP}


def gaussian(random, *shape):
    return random.normal(0, np.sqrt(0.5), (*shape, 2)) @ [1, 1j]


def jammed(channels, angles, jammer_db, hops=12):
    """Jammers over noise, the noise's level, and a source as strong as the noise."""
    random = np.random.default_rng(3)
    jammers = gaussian(random, hops * HOP, len(angles)) @ steering(angles, channels).T
    rows = 10 ** (jammer_db / 20) * jammers + gaussian(random, hops * HOP, channels)
    level = 0.9 / np.abs(rows).max()
    return level * rows, level, level * gaussian(random, hops * HOP)


def numpy_beam(rows, vector):
    """From the third hop on, with the weights of the hop before the last."""
    hops = rows.reshape(-1, HOP, rows.shape[1])
    solved = np.linalg.solve(hops.swapaxes(1, 2) @ hops.conj(), vector[:, None])[..., 0]
    weights = solved / (solved @ vector.conj())[:, None]
    return np.einsum("hc,htc->ht", weights[:-2].conj(), hops[2:]).ravel()


def decibels(values, level):
    return 10 * np.log10(np.mean(np.abs(values / level) ** 2))


@pytest.mark.parametrize("jammer_db", [30, 50])
def test_the_sinr_is_that_of_float64(jammer_db):
    rows, level, source = jammed(8, [-40, -15, 35], jammer_db)
    vector = steering([10], 8)[:, 0]
    rows += np.outer(source, vector)
    ours = open_engine("model", make_hopping(**LOOK)).push(rows).beam[2 * HOP :]
    sinr, exact = (
        -decibels(y - source[2 * HOP :], level) for y in (ours, numpy_beam(rows, vector))
    )
    assert exact > 7
    assert abs(sinr - exact) < 0.2


def test_a_reference_channel_puts_a_jammer_near_the_noise():
    rows, level, _ = jammed(4, [25], 50)
    design = make_hopping(**{"beam.reference": 0, "window.length": HOP})
    beam = open_engine("model", design).push(rows).beam
    assert 0 < decibels(beam[2 * HOP :], level) < 2
    np.testing.assert_allclose(beam[: 2 * HOP], rows[: 2 * HOP, 0], atol=2**-15)


def test_a_new_look_applies_from_one_hop_after_its_first_window_and_knows_the_gains():
    gains = 0.2 * np.exp(1j * np.arange(8)) * np.linspace(1, 2, 8)
    design = make_hopping(**LOOK, **{"array.gains": [[g.real, g.imag] for g in gains]})
    rows, level, source = jammed(8, [], 0, hops=4)
    rows = (rows + np.outer(3 * source, steering([-30], 8))) * gains / 4
    engine = open_engine("model", design)
    before = engine.push(rows[: 2 * HOP - 1]).beam
    engine.set_look(-30)
    hops = np.concatenate([before, engine.push(rows[2 * HOP - 1 :]).beam]).reshape(4, HOP)
    wanted = 0.75 * source.reshape(4, HOP)
    assert decibels(hops[2], level) < -15
    assert decibels(hops[3] - wanted[3], level) < -15 < -5 < decibels(hops[3], level)


@pytest.mark.parametrize(
    "changes",
    [
        LOOK | {"window.length": 8, "window.hop": 4},
        {"beam.reference": 1, "complex": False, "full_scale": 50.0, "input.remove_dc": True},
        {"beam.reference": 63, "channels": 64, "window.length": 2, "beam.weight_bits": 28},
    ],
)
def test_no_corner_case_takes_the_beam_beyond_its_bound(changes):
    block = block_for(make_hopping(**changes))
    _, figures = block.accuracy(
        Trial("model", lambda: open_engine("model", block), corner_run(block, 300))
    )
    assert 0 < figures["beam_share_of_bound"] < 1


def test_the_bound_catches_a_beam_that_is_half_a_degree_off():
    block = block_for(make_hopping(**LOOK | {"window.length": 16}))
    turned = block.design.changed({"beam.look": 10.5})
    with pytest.raises(CheckError, match="beam is off"):
        block.accuracy(Trial("model", lambda: open_engine("model", turned), corner_run(block, 99)))


@pytest.mark.filterwarnings("ignore:the rank is")
def test_a_clipped_beam_gets_a_warning():
    """The second channel has a hundredth of the first, and then something else."""
    source = np.random.default_rng(0).uniform(-0.9, 0.9, 24)
    rows = np.column_stack([source, np.where(np.arange(24) < 16, 0.01 * source, 0.5)])
    with pytest.warns(RotarrayWarning, match="beam reaches .* 8 snapshots"):
        trace = track(make_hopping(channels=2, complex=False, **{"beam.reference": 0}), rows)
    assert (trace.beam[16:] == -4).all()


def test_the_score_shows_short_weights_and_the_pattern_has_the_nulls():
    long, short = (block_for(make_hopping(**LOOK, **{"beam.weight_bits": n})) for n in (18, 10))
    recording = long.read(jammed(8, [-40, 35], 60)[0], None)
    assert [block.score(recording)[-1].is_met for block in (long, short)] == [True, False]
    (pattern,) = long.plots(recording)
    gain = dict(zip(pattern.x, pattern.y, strict=True))
    assert abs(gain[10]) < 0.01 and max(gain[-40], gain[35]) < -60


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"beam.weight_bits": 18}, "either look"),
        ({"beam.reference": 4}, "0 to 3"),
        ({"beam.look": 3.0}, r"Add \[array\]"),
        (LOOK | {"complex": False}, "complex = true"),
        ({"beam.reference": 0, "window.kind": "sliding"}, '"hopping"'),
        ({"beam.reference": 0, "bands": 2}, "bands"),
    ],
)
def test_a_bad_key_is_named_with_its_cure(changes, message):
    with pytest.raises(InputError, match=message):
        make_hopping(**changes)
