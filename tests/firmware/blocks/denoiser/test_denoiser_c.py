import subprocess
from dataclasses import replace

import numpy as np
import pytest

from rotarray.blocks.denoiser import DenoiserModel, DenoiserPlan
from rotarray.blocks.denoiser.stimuli import corner_signal, tones_in_noise
from rotarray.recordings import as_recording
from rotarray_codegen.folder import write_folder
from rotarray_codegen.tools import find_tool
from rotarray_firmware import firmware_files, processor_cost
from rotarray_firmware.targets import TARGETS
from support.denoiser_cases import (
    COLOURED,
    SHORT_FRAMES,
    TRACKED,
    assert_equals_model,
    make_denoiser,
    random_denoiser,
)
from support.engines import c_engine

pytestmark = pytest.mark.filterwarnings("ignore:the noise is only")

CHECKED = replace(
    TARGETS["host"],
    flags=(
        *("-O1", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"),
        *("-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"),
    ),
)


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 12))]
)
def test_random_designs_equal_the_model_with_no_warning_or_undefined_step(seed):
    with c_engine(random_denoiser(seed, track=seed % 5 in (1, 2)), CHECKED) as engine:
        assert_equals_model(engine, 300)


@pytest.mark.slow
@pytest.mark.parametrize("target", ["cortex-m4", "cortex-m55", "rv32", "hexagon"])
def test_processors_equal_the_model(target):
    with c_engine(make_denoiser(**COLOURED | TRACKED | SHORT_FRAMES), target) as engine:
        assert_equals_model(engine, 60)


@pytest.mark.slow
def test_8_khz_fits_100_million_instructions_on_the_m4():
    design = make_denoiser(**COLOURED)
    cost = processor_cost(
        design, "cortex-m4", as_recording(corner_signal(DenoiserPlan(design), 50))
    )
    assert 1000 < cost.instructions_per_snapshot < 100e6 / 8000
    assert not [name for name in cost.calls if "div" in name]


@pytest.mark.slow
def test_the_example_is_a_filter_for_raw_samples(tmp_path):
    design, cmake = make_denoiser(taps=4), find_tool("cmake", install="sudo apt install cmake")
    write_folder(tmp_path, firmware_files(design))
    for arguments in (["-S", "example", "-B", "build"], ["--build", "build"]):
        subprocess.run([cmake, *arguments], cwd=tmp_path, check=True)
    signal = tones_in_noise(DenoiserPlan(design), 500)
    raw = (signal * 32768).astype(np.int16).tobytes()
    output = subprocess.check_output(tmp_path / "build" / "voice_example", input=raw)
    expected = DenoiserModel(design).push(np.pad(signal, (0, 3))).output[3:]
    np.testing.assert_array_equal(np.frombuffer(output, np.int16) / 32768, expected)
