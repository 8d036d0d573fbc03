"""An SVD's options give the same bits in the model, the C and the Verilog."""

import numpy as np
import pytest

from rotarray import Model
from rotarray.blocks.tracker.plan import Plan
from rotarray_firmware import CEngine
from rotarray_hdl import RtlEngine, hdl_files
from rotarray_hdl.blocks.tracker.sources import tracker_files
from rotarray_hdl.blocks.tracker.timing import cycles_per_result, cycles_per_snapshot
from rotarray_hdl.simulators import lint, run_bench_files
from support.restarted_arrays import make_array
from support.tracker_designs import assert_same_trace, hard_stimulus, make_svd

OPTIONS = {
    "folded-bands": {"channels": 5, "bands": 2, "hdl.cells": 2, "output": "projection"},
    "cordic": {"channels": 2, "sources": 1, "fixed.rotator": "cordic", "fixed.word_bits": 10},
    "narrowed": {"threshold": 0.3, "complex": False, "fixed.factor_integer_bits": 1},
}


@pytest.mark.slow
@pytest.mark.parametrize("case", OPTIONS)
def test_every_option_has_the_models_bits(case):
    design = make_svd(passes=1, **OPTIONS[case])
    lint(tracker_files(Plan(design)), design.name)
    samples = hard_stimulus(design, 14)
    expected = Model(design).push(samples, 1)
    assert expected.overflow.any() == (case == "narrowed")
    with CEngine(design) as c, RtlEngine(design, "icarus", stalls=True) as verilog:
        assert_same_trace(c.push(samples, 1), expected)
        assert_same_trace(verilog.push(samples, 1), expected)


@pytest.mark.parametrize("bands", [1, 3])
def test_the_stated_cycles_are_the_simulated_ones(bands):
    design = make_svd(channels=3, complex=False, bands=bands, passes=1)
    with RtlEngine(design, "icarus") as engine:
        engine.push(hard_stimulus(design, 4 * bands))
        cycles = (engine.result_cycles[-1] - engine.result_cycles[-1 - bands]) / bands
    assert cycles == cycles_per_snapshot(Plan(design))


@pytest.mark.slow
def test_the_register_block_passes_the_wider_results_on():
    design = make_svd(channels=2, complex=False, passes=1, **{"fixed.word_bits": 10})
    assert run_bench_files(hdl_files(design), "icarus", only="axil")


def test_eight_complex_channels_stay_within_their_clocks():
    assert cycles_per_result(Plan(make_array(algorithm="svd", channels=8))) <= 2500


def test_float32_counts_and_measures_as_fixed_point_does():
    design = make_svd(**{"window.length": 32})
    random = np.random.default_rng(0)
    samples = random.normal(size=(300, 8)).view(complex) * [0.2, 0.01, 0.01, 0.05]
    expected = Model(design).push(samples)
    with CEngine(design.changed({"firmware.arithmetic": "float32"})) as engine:
        trace = engine.push(samples)
    np.testing.assert_allclose(trace.spectra[50:], expected.spectra[50:], rtol=0.02)
    assert np.mean(trace.rank[50:] == 2) > 0.97


def test_a_hopping_window_has_the_models_bits():
    design = make_svd(channels=3, complex=False, **{"window.kind": "hopping", "window.hop": 4})
    samples = hard_stimulus(design, 56)
    expected = Model(design).push(samples, 2)
    with CEngine(design) as c, RtlEngine(design, "icarus", stalls=True) as verilog:
        assert_same_trace(c.push(samples, 2), expected)
        assert_same_trace(verilog.push(samples, 2), expected)
