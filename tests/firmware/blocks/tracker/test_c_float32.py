"""The float32 C against the float engine."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from rotarray.blocks.table import block_for
from rotarray.blocks.tracker.gram_check import GramWitness
from rotarray.blocks.tracker.model import FloatModel
from rotarray.blocks.tracker.svd_reference import Oracle, orthogonality_errors
from rotarray.errors import CheckError
from rotarray.scenes import switching_scene
from rotarray_firmware import CEngine
from rotarray_firmware.runner import CRunner
from rotarray_firmware.targets import TARGETS
from support.c_designs import FLOAT32, slow_unless
from support.tracker_designs import TRACKERS, hard_stimulus, make_design

PROCESSORS = ("host", "portable", "cortex-m4", "cortex-m55", "cortex-a", "rv32", "hexagon")
CASES = [
    slow_unless(row < 2, target, list(TRACKERS)[(2 * row + is_complex) % 3], is_complex)
    for (row, target), is_complex in itertools.product(enumerate(PROCESSORS), (False, True))
]


def projectors(trace):
    signal = trace.basis * (np.arange(trace.basis.shape[1]) < trace.rank[trace.at, None])[:, None]
    return signal @ signal.conj().swapaxes(1, 2)


@pytest.mark.parametrize(("target", "tracker", "is_complex"), CASES)
def test_follows_the_float_engine(target, tracker, is_complex):
    scene = switching_scene(400, channels=9, is_complex=is_complex)
    keys = TRACKERS[tracker] | FLOAT32 | {"window.length": 32}
    design = make_design(channels=9, complex=is_complex, threshold=scene.threshold, **keys)
    samples = np.concatenate([scene.samples, hard_stimulus(design, 200)])
    with CEngine(design, target) as engine:
        trace = engine.push(samples, 1)
    measured, allowed = GramWitness(design, np.float32).push(samples, trace)
    assert (measured <= allowed).all()
    assert orthogonality_errors(trace.basis).max() < 1e-4
    assert not trace.overflow.any()

    expected = FloatModel(design).push(scene.samples, 1)
    clear = Oracle(design).push(scene.samples).clear()
    assert (trace.rank[:400] == expected.rank)[clear].all()
    distances = np.linalg.norm(projectors(trace)[:400] - projectors(expected), 2, axis=(1, 2))
    assert np.median(distances) < 1e-3


def test_a_huge_sample_is_clipped_and_flagged_and_then_forgotten():
    scene = switching_scene(300, channels=4, window=8, sources=(2,), snr_db=20)
    design = make_design(threshold=scene.threshold, **FLOAT32)
    samples = scene.samples.copy()
    samples[50, 1] = 1e200
    with CEngine(design, "portable") as engine:
        trace = engine.push(samples, 1)
    assert np.flatnonzero(trace.overflow).tolist() == [50]
    assert np.isfinite(trace.basis).all()
    assert (trace.rank[150:] == FloatModel(design).push(scene.samples).rank[150:]).all()


@pytest.mark.parametrize("tracker", [slow_unless("sliding" in name, name) for name in TRACKERS])
def test_the_rank_is_right_again_within_the_stated_time(tracker):
    window, at = 32, 100
    scene = switching_scene(900, channels=8, sources=(2,), snr_db=20)
    keys = TRACKERS[tracker] | FLOAT32 | {"window.length": window}
    design = make_design(channels=8, threshold=scene.threshold, **keys)
    block = block_for(design)
    clean, _ = block.input.words(scene.samples, is_fixed_point=False)
    with CRunner(block, "portable") as runner:
        expected = runner.run(clean)["rank"]
    stated = window if design.window.kind == "sliding" else 16 * window
    for bad in (np.inf, -np.inf, np.nan, 1e5, -3e38):
        spoilt = clean.copy()
        spoilt[at, 1, 0] = bad
        with CRunner(block, "portable") as runner:
            found = runner.run(spoilt)
        assert np.flatnonzero(found["overflow"]).tolist() == [at]
        assert (found["rank"] == expected)[at + stated :].all(), bad


@pytest.mark.parametrize("flag", ["-ffast-math", "-Ofast", "-ffinite-math-only"])
def test_fast_math_is_refused(flag):
    with pytest.raises(CheckError, match="-fno-fast-math"):
        CEngine(make_design(**FLOAT32), replace(TARGETS["portable"], flags=(flag,)))
