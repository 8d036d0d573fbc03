import numpy as np
import pytest

from rotarray import CheckError
from rotarray.blocks.denoiser import DenoiserModel
from rotarray_hdl import hdl_files
from rotarray_hdl.blocks.denoiser.timing import cycles_per_sample
from rotarray_hdl.simulators import lint, run_bench_files
from support.denoiser_cases import (
    COLOURED,
    SHORT_FRAMES,
    TRACKED,
    assert_equals_model,
    make_denoiser,
    random_denoiser,
    syllables,
    white,
)
from support.engines import rtl_engine, rtl_files, run_benches

pytestmark = pytest.mark.filterwarnings("ignore:the noise is only")


@pytest.mark.parametrize("seed", range(5))
def test_random_designs_lint(seed):
    lint(rtl_files(random_denoiser(seed, taps=(2, 3, 4, 5), track=seed % 2)), "voice")


@pytest.mark.slow
def test_a_followed_noise_equals_the_model_within_the_stated_clocks():
    design = make_denoiser(taps=3, **TRACKED, **SHORT_FRAMES)
    with rtl_engine(design) as engine:
        assert_equals_model(engine, 600)
        engine.push(white(400) * 3.0 ** (np.arange(400) % 4))  # A frame ends at full rank.
        bound = cycles_per_sample(engine.plan)
        assert 0.9 * bound < np.diff(engine.runner.result_cycles).max() <= bound


@pytest.mark.slow
def test_odd_widths_and_stalls_under_icarus():
    changes = {"fixed.input_bits": 11, "fixed.word_bits": 15, "noise.whitening": [-0.99]}
    with rtl_engine(make_denoiser(taps=3, gain="ls", **changes), "icarus", stalls=True) as engine:
        assert_equals_model(engine, 6)


def test_the_bench_passes():
    assert len(run_benches(make_denoiser(taps=2, **COLOURED), "icarus")) == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "right", "wrong"),
    [("gain", "weight * $signed", "-weight * $signed"), ("line", "ring_reg <= 0;", "")],
)
def test_the_bench_finds_a_fault(module, right, wrong):
    files, path = hdl_files(make_denoiser(taps=2)), f"rtl/voice_{module}.v"
    assert right in files[path]
    with pytest.raises(CheckError, match="failed in"):
        run_bench_files(files | {path: files[path].replace(right, wrong)}, "icarus")


@pytest.mark.slow
def test_a_second_of_audio_equals_the_model_within_the_stated_clocks():
    design, noisy = make_denoiser(taps=6, **COLOURED), syllables(8000) + white(8000)
    noisy[-200:] = white(200, 0.6)  # Every direction is signal, which takes longest.
    with rtl_engine(design) as engine:
        found, bound = engine.push(noisy), cycles_per_sample(engine.plan)
        assert 0.9 * bound < np.diff(engine.runner.result_cycles).max() <= bound
    np.testing.assert_array_equal(found.output, DenoiserModel(design).push(noisy).output)
    with rtl_engine(design, stalls=True) as engine:
        assert_equals_model(engine, 300)
