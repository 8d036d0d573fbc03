"""A hopping design's results and keys."""

import numpy as np
import pytest

from rotarray import InputError, RotarrayWarning
from rotarray.block.trials import Trial, corner_run
from rotarray.blocks.table import block_for
from rotarray.blocks.tracker.svd_reference import Oracle
from rotarray.errors import CheckError
from rotarray.recordings import open_recording
from rotarray.scenes import switching_scene
from rotarray_flow import open_engine, track
from support.hopping_designs import COLOURED, make_hopping


def run(design, rows, every=None):
    return open_engine("model", design).push(rows, every)


def svd_ranks(design, rows):
    """Each window's rank, and whether it is clear, with no code of the project's."""
    length, hop = design.window.length, design.window.hop
    padded = np.concatenate([np.zeros((length, design.channels)), rows])
    windows = [padded[end : end + length] for end in range(hop, len(rows) + 1, hop)]
    decibels = 20 * np.log10(np.linalg.svdvals(windows) / design.threshold + 1e-30)
    return (decibels > 0).sum(axis=1), (np.abs(decibels) > 1).all(axis=1)


def assert_agreement(design, rows, least_ranks):
    trace, (ranks, is_clear) = run(design, rows), svd_ranks(design, rows)
    np.testing.assert_array_equal(trace.rank[is_clear], ranks[is_clear])
    np.testing.assert_array_equal(Oracle(design).push(rows).rank[is_clear], ranks[is_clear])
    assert is_clear.mean() > 0.5 and len(set(ranks)) >= least_ranks
    assert not trace.overflow.any()


@pytest.mark.parametrize(("snr_db", "length", "hop"), [(10, 32, 8), (30, 32, 32), (30, 4, 2)])
def test_16_bit_words_give_the_rank_of_the_switching_scene(snr_db, length, hop):
    scene = switching_scene(6001, window=length, snr_db=snr_db)
    keys = {"window.length": length, "window.hop": hop, "fixed.word_bits": 16}
    assert_agreement(make_hopping(channels=8, threshold=scene.threshold, **keys), scene.samples, 2)


def test_18_bit_words_give_the_rank_of_the_ecg(recordings):
    rows = np.concatenate(list(open_recording(recordings / "ecg_12lead.wav").blocks(1 << 16)))
    keys = {"window.length": 64, "window.hop": 16, "fixed.word_bits": 18}
    assert_agreement(make_hopping(channels=12, complex=False, threshold=0.004, **keys), rows, 4)


@pytest.mark.parametrize("whiten", [False, True])
def test_the_loading_does_not_raise_the_rank_in_coloured_noise(whiten):
    """The weakest direction of the noise lies below a white loading."""
    design = make_hopping(**COLOURED, threshold=0.012, **{"noise.whiten": whiten})
    design = design.changed({"window.length": 32, "fixed.input_bits": 24, "complex": False})
    random, shape = np.random.default_rng(2), block_for(design).plan.array.noise_shape
    rows = 9e-4 * random.normal(size=(3200, 3)) @ shape.T
    rows += random.uniform(-0.9, 0.9, (3200, 1)) * [1.0, 0.5, -0.7]
    assert run(design, rows).rank.tolist() == [1] * 100


def test_a_window_has_the_same_bits_whatever_came_before():
    design = make_hopping(**{"window.hop": 2})
    block = block_for(design)
    before, rows = block.corners(400), block.corners(40, seed=1)
    fresh, later = run(design, rows, 1), run(design, np.concatenate([before, rows]), 1)
    for name in ("rank", "basis", "factor"):
        np.testing.assert_array_equal(getattr(fresh, name)[3:], getattr(later, name)[203:])


def test_bands_are_independent_and_results_count_hops():
    design = make_hopping(bands=3, **{"window.hop": 4})
    rows = block_for(design).corners(3 * 40 - 1)
    together = run(design, rows, 2)
    assert together.at.tolist() == list(range(1, 29, 2))
    for band in range(3):
        alone = run(design.changed({"bands": 1}), rows[band::3], 1)
        np.testing.assert_array_equal(together.rank[band::3], alone.rank)
        is_own = together.at % 3 == band
        np.testing.assert_array_equal(
            together.factor[is_own], alone.factor[together.at[is_own] // 3]
        )


@pytest.mark.parametrize(
    "changes",
    [{"full_scale": 300.0, "threshold": 9.0}, COLOURED, COLOURED | {"noise.whiten": True}],
)
@pytest.mark.parametrize("engine", ["model", "float"])
def test_the_state_is_the_windows_gram_matrix_in_the_recordings_units(changes, engine):
    block = block_for(make_hopping(**changes, **{"window.hop": 4}))
    corners = corner_run(block, 100, is_fixed_point=engine == "model")
    _, figures = block.accuracy(Trial(engine, lambda: open_engine(engine, block), corners))
    assert figures["share_of_bound"] < 0.6


def test_the_bound_catches_a_window_that_is_one_snapshot_too_long():
    block = block_for(make_hopping(**{"window.hop": 1}))
    longer = block.design.changed({"window.length": 9})
    with pytest.raises(CheckError, match="Gram matrix"):
        block.accuracy(Trial("model", lambda: open_engine("model", longer), corner_run(block, 99)))


@pytest.mark.filterwarnings("ignore:the rank is")
def test_a_clipped_sample_flags_its_own_hop():
    rows = np.full((24, 4), 0.5)
    rows[9, 2] = 3.0
    with pytest.warns(RotarrayWarning, match="first at 9"):
        trace = track(make_hopping(**{"window.hop": 4}), rows)
    assert np.flatnonzero(trace.overflow).tolist() == [2]


@pytest.mark.filterwarnings("ignore:the rank is")
def test_a_recording_shorter_than_a_hop_gets_a_warning():
    with pytest.warns(RotarrayWarning, match=r"no result.*window\.hop"):
        assert len(track(make_hopping(), np.full((7, 4), 0.5)).rank) == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"window.hop": 0}, r"window\.hop = 0 .* 1 or 2\."),
        ({"window.length": 256, "window.hop": 100}, r"window\.hop = 100 .* 64 or 128\."),
        ({"window.hop": 9}, r"window\.hop = 9 .* Give 8\."),
        ({"channels": 6, "hdl.lanes": 4}, r"hdl\.lanes = 4 .* 3 or 6\."),
        ({"hdl.lanes": -1}, r"hdl\.lanes = -1 .* 1 or 2\."),
        ({"window.kind": "sliding", "window.hop": 4}, r'window\.hop .*"hopping"'),
        ({"window.kind": "sliding", "hdl.lanes": 2}, r'hdl\.lanes .*"hopping"'),
        ({"window.refresh": 16}, r"window\.refresh"),
        ({"algorithm": "ulv"}, '"ulv" cannot'),
        ({"output": "residual"}, "output"),
        ({"firmware.arithmetic": "float32"}, r"firmware\.arithmetic"),
        ({"fixed.factor_integer_bits": 3}, "factor_integer_bits"),
        ({"channels": 64, "window.length": 65_536, "window.hop": 1}, r"longer window\.hop"),
        ({"threshold": 1e4}, "above any singular value"),
    ],
)
def test_a_bad_key_is_named_with_its_cure(changes, message):
    with pytest.raises(InputError, match=message):
        block_for(make_hopping(**changes))
