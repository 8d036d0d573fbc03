"""`[hdl] framing`: each fault is flagged, and the rank is the SVD's again in the stated time."""

import random

import numpy as np
import pytest

from rotarray.blocks.table import block_for
from rotarray.blocks.tracker.model import Model
from rotarray.blocks.tracker.svd_reference import Oracle
from rotarray.errors import CheckError
from rotarray_hdl import RtlEngine, hdl_files
from rotarray_hdl.framing import design_side
from rotarray_hdl.framing.bench import faulty_run
from rotarray_hdl.integration.ports import ports_of
from rotarray_hdl.simulators import StreamSimulation, lint, run_bench_files
from rotarray_hdl.wire import integers
from support.tracker_designs import assert_same_trace, hard_stimulus, make_design

slow = pytest.mark.slow
EXPONENTIAL = {"window.kind": "exponential"}
HOPPING = {"window.kind": "hopping", "window.hop": 4, "hdl.cells": 1}


def framed(**changes):
    usual = {"complex": False, "fixed.word_bits": 18, "hdl.framing": True, "threshold": 0.1}
    return make_design(**usual | changes)


def scene(design, count):
    """In each band one source, a second that comes and goes, and directions of its own."""
    source, bands = np.random.default_rng(5), design.bands
    directions = source.normal(size=(bands, 2, design.channels))
    signals = source.normal(0, 0.08, (count // bands, bands, 2))
    signals[np.arange(len(signals)) // (12 * design.window.length) % 2 == 0, :, 1] = 0
    signals[:, 1::2, 0] = 0  # So that bands which slip have the wrong rank.
    rows = np.einsum("tbs,bsc->tbc", signals, directions).reshape(-1, design.channels)
    return rows + source.normal(0, 0.003, rows.shape)


def play(side, beats, simulator):
    """The result stream's beats for these input beats."""
    source, sink = side.source, side.sinks[0]
    given = {
        port: np.array([list(value.to_bytes(8, "little")) for value in values], np.uint8)
        for port, values in beats["s_axis"].items()
    }
    counts = {each.prefix: len(beats[each.prefix][f"{each.prefix}_tdata"]) for each in side.sinks}
    outputs = {each.prefix: each.ports for each in side.sinks}
    simulation = StreamSimulation(
        side.modules(),
        side.block.name,
        simulator,
        inputs=source.ports,
        outputs=outputs,
        patience=side.patience,
        stalls=True,
    )
    received = simulation.run(given, counts)[sink.prefix]
    simulation.close()
    return integers({port: received[port] for port in sink.ports})


@pytest.mark.parametrize(
    "changes",
    [
        {"bands": 2},
        pytest.param(HOPPING | {"channels": 6, "hdl.lanes": 2, "bands": 2}, marks=slow),
        pytest.param(EXPONENTIAL | {"channels": 5}, marks=slow),
    ],
    ids=str,
)
def test_the_rank_agrees_with_the_svd_again_after_each_fault(changes):
    design = framed(**changes)
    side = design_side(block_for(design))
    span, source = side.recovery * design.bands, random.Random(1)
    victims = [3 * span * fault + source.randrange(3, span) for fault in range(40)]
    rows = scene(design, 3 * span * len(victims))
    beats = faulty_run(side, rows, victims)["beats"]

    results = play(side, beats, "verilator")
    assert results == beats["m_axis"]
    words = np.array(results["m_axis_tdata"]).reshape(-1, side.sinks[0].beats)[:, 0]
    tags = words >> side.core.sinks[0].ports["m_axis_tdata"]
    assert np.array_equal(tags & 0x7FFF, np.arange(len(tags)) % design.bands)

    ends = side.block.outputs[0].ends(0, len(rows))
    flagged_ends, is_recovered = ends[tags >> 15 == 1], np.ones(len(ends), bool)
    for victim in victims:
        is_affected = (ends >= victim) & (ends <= victim + 1 + span)
        assert np.isin(ends[is_affected], flagged_ends).any()
        is_recovered &= ~is_affected
    assert not np.isin(ends[is_recovered], flagged_ends).any()

    reference = Oracle(design).push(rows)
    judged = is_recovered & reference.clear()
    assert judged.mean() > 0.4 and len(set(reference.rank[judged])) > 1
    assert np.array_equal(words[judged] & 0xFF, reference.rank[judged])


@pytest.mark.parametrize(
    "changes",
    [
        {"channels": 2, "fixed.input_bits": 7},
        pytest.param({"channels": 3, "bands": 2, "output": "residual"}, marks=slow),
    ],
    ids=str,
)
def test_the_generated_bench_passes(changes):
    files = hdl_files(framed(**changes, **{"window.length": 2}))
    lint(files, "tracker_axil")
    lint(files, "tracker")
    assert len(run_bench_files(files, "icarus", only="framing")) == 1


@slow
@pytest.mark.parametrize(
    ("module", "right", "wrong"),
    [
        ("framer", "length > HALF", "1'b1"),
        ("framing", "{flag, ", "{1'b0, "),
    ],
)
def test_the_bench_can_fail(module, right, wrong):
    files = hdl_files(framed(channels=2, **{"window.length": 2}))
    path = f"rtl/tracker_{module}.v"
    assert right in files[path]
    with pytest.raises(CheckError, match="flags_each_fault"):
        run_bench_files(files | {path: files[path].replace(right, wrong)}, "icarus", only="framing")


def test_without_a_fault_the_bits_are_the_models():
    design = framed(channels=3, output="projection", **{"window.length": 2})
    samples = hard_stimulus(design, 12)
    with RtlEngine(design, "icarus", stalls=True) as engine:
        assert_same_trace(engine.push(samples, 3), Model(design).push(samples, 3))


def test_a_start_in_mid_snapshot_is_dropped_and_flagged():
    side = design_side(block_for(framed(channels=4, **{"window.length": 2})))
    beats = faulty_run(side, side.block.corners(3), [])["beats"]
    beats["s_axis"] = {port: values[1:4] + values for port, values in beats["s_axis"].items()}
    beats["m_axis"]["m_axis_tdata"][0] |= 1 << 31
    assert play(side, beats, "icarus") == beats["m_axis"]


def test_only_framing_adds_an_input_port():
    def inputs(design):
        files = hdl_files(design)
        tops = (ports_of(files[f"rtl/{top}.v"]) for top in ("tracker", "tracker_axil"))
        return [{port.name for port in ports if port.is_input} for ports in tops]

    plain = framed(channels=2, **{"hdl.framing": False})
    for without, with_it in zip(inputs(plain), inputs(framed(channels=2)), strict=True):
        assert with_it ^ without == {"s_axis_tlast"} and "s_axis_tlast" in with_it
