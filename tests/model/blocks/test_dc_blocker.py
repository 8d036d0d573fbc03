import subprocess

import numpy as np
import pytest

from rotarray import InputError, Model
from rotarray.block.engine import Engine
from rotarray.blocks.dc.block import DcBlock
from rotarray.blocks.table import block_for
from rotarray_codegen.folder import write_folder
from rotarray_codegen.tools import run_tool
from rotarray_firmware import firmware_files
from rotarray_firmware.targets import TARGETS
from rotarray_flow import generate, open_engine, track, verify
from support.block_table import DESIGNS
from support.tracker_designs import TRACKERS, assert_same_trace, make_design

DC = {"input.remove_dc": True}


def blocker(**changes):
    return DcBlock(make_design(channels=2, complex=False, **DC | changes), "dc")


def outputs(block, codes):
    return block.model().run(np.asarray(codes, np.int64)[..., None])["samples"][..., 0]


def test_rounding_leaves_no_offset():
    """A mean between two codes, which a blocker that rounds its estimate would miss for ever."""
    codes = 12_345 + (np.random.default_rng(0).random((400_000, 2)) < [0.3, 0.5])
    found = outputs(blocker(**{"input.dc_length": 64}), codes)[1000:]
    assert np.abs(found.sum(axis=0)).max() <= 2 * 64
    assert np.abs(found).max() == 1


def test_a_constant_gives_zeros_from_the_start_and_after_a_step():
    codes = np.repeat([[-32768, 777], [32767, -3]], 2000, axis=0)
    found = outputs(blocker(**{"input.dc_length": 64}), codes)
    assert found[2000].tolist() == [65535, -780]
    assert not found[:2000].any() and not found[3000:].any()


@pytest.mark.parametrize("bits", [4, 16, 31])
def test_no_input_overflows_the_output_or_the_mean(bits):
    block, random = (
        blocker(**{"fixed.input_bits": bits, "input.dc_length": 16}),
        np.random.default_rng(0),
    )
    word, runner = block.plan.input, block.model()
    for length in random.integers(1, 600, 60):
        ends = random.choice([word.min_code, word.max_code], (1, 2, 1))
        found = runner.run(np.repeat(ends, length, axis=0))["samples"]
        assert np.abs(found).max() <= block.plan.output.max_code
        assert block.plan.mean.min_code <= runner._means.min()
        assert runner._means.max() <= block.plan.mean.max_code


def test_an_offset_a_thousand_times_the_signal_leaves_no_long_transient():
    signal = 0.0008 * np.random.default_rng(0).standard_normal((3000, 2))
    found = Engine(blocker().model()).push(signal + np.array([0.8, -0.8]))["samples"]
    assert np.abs(found - signal)[50:].max() < 0.5 * 0.0008


def offset_scene(count=400):
    """Two sources on an unsigned 12-bit converter, whose offsets differ."""
    random = np.random.default_rng(1)
    mixing = np.linalg.qr(random.standard_normal((4, 2)))[0].T
    counts = 60 * random.standard_normal((count, 2)) @ mixing + 2 * random.standard_normal(
        (count, 4)
    )
    design = make_design(channels=4, complex=False, threshold=40.0, full_scale=4096.0)
    return design.changed({"window.length": 32}), np.round(counts + 2048 + random.normal(0, 40, 4))


@pytest.mark.parametrize(
    "engine",
    ["c", *(pytest.param(name, marks=pytest.mark.slow) for name in ("cortex-m4", "verilator"))],
)
def test_a_converters_offset_is_no_source(engine):
    design, counts = offset_scene()
    assert set(Model(design).push(counts).rank[200:]) == {3}
    trace = track(design.changed(DC), counts, engine=engine, every=50)
    assert set(trace.rank[200:]) == {2}
    assert_same_trace(trace, Model(design.changed(DC)).push(counts, 50))


def test_verify_judges_the_rank_on_what_the_tracker_sees():
    design, counts = offset_scene()
    verdict = verify(design.changed(DC), counts, engines=["float"], agreement=1.0)
    assert verdict, str(verdict)


def test_float32_keeps_its_bound_and_survives_nan():
    keys = TRACKERS["exponential-surv"] | DC | {"firmware.arithmetic": "float32"}
    design = make_design(channels=2, **keys)
    assert verify(design, engines=["c"])
    samples = np.full((400, 2, 2), 0.5)
    samples[3, 0, 0] = np.nan
    with open_engine("c", design) as engine:
        found = engine.runner.run(samples)
    assert found["overflow"][3] and found["rank"][-1] == 0


def test_the_c_clips_and_flags_a_sample_beyond_the_input_word(tmp_path):
    design = make_design(channels=2, complex=False, **DC | {"fixed.input_bits": 12})
    write_folder(tmp_path, firmware_files(design))
    sources = ["example/main.c", *tmp_path.glob("c/*.c")]
    run_tool(
        [*TARGETS["host"].compile_command(), "-Ic", *sources, "-o", "main"], what="cc", cwd=tmp_path
    )
    printed = subprocess.check_output(tmp_path / "main", input="2047 0 30000 0 2047 0", text=True)
    assert printed.splitlines() == ["0 0", "0 1", "0 0"]


@pytest.mark.parametrize("case", ["hopping", "directions", "talkers"])
@pytest.mark.parametrize("engine", ["c", pytest.param("icarus", marks=pytest.mark.slow)])
def test_it_stands_before_any_subspace_design(case, engine, tmp_path):
    design = DESIGNS[case]().changed(DC)
    generate(design, tmp_path)
    verdict = verify(design, folder=tmp_path, engines=[engine])
    assert verdict, str(verdict)


def test_without_the_key_there_is_no_stage():
    assert block_for(make_design(**{"input.remove_dc": False})).kind == "tracker"
    assert "input" not in make_design().to_dict()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"input.dc_length": 256}, "Set remove_dc = true"),
        (DC | {"input.dc_length": 1000}, "Give 512 or 1024"),
        (DC | {"fixed.input_bits": 32}, "input_bits = 31 or less"),
        (DC | {"name": "x" * 30}, "at most 28"),
    ],
)
def test_bad_keys(changes, message):
    with pytest.raises(InputError, match=message):
        make_design(**changes)
