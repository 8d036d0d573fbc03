"""Designs that between them use every option of the C, and its comparison with the model."""

import numpy as np
import pytest

from rotarray.blocks.tracker.model import Model
from rotarray.blocks.tracker.plan import Plan
from rotarray.scenes import switching_scene
from rotarray_codegen.tools import run_tool
from rotarray_firmware import CEngine
from rotarray_firmware.blocks.tracker.dialect import Dialect
from rotarray_firmware.blocks.tracker.library import library_files
from support.tracker_designs import TRACKERS, assert_same_trace, hard_stimulus, make_design

WIDTHS = ("factor_bits", "basis_bits", "coefficient_bits")
FLOAT32 = {"firmware.arithmetic": "float32"}


def slow_unless(is_quick, *values):
    return pytest.param(*values, marks=() if is_quick else pytest.mark.slow)


def write_library(design, folder):
    (folder / "c").mkdir()
    for name, text in library_files(Dialect(Plan(design))).items():
        (folder / "c" / name).write_text(text, "utf-8")


def compile_library(target, folder):
    command = [*target.compile_command(), "-std=c99", *target.flags, "-c", "c/tracker.c"]
    run_tool([*command, "-o", "tracker.o"], what=f"compiling for {target.name}", cwd=folder)
    return folder / "tracker.o"


def noise_keys(random, channels, is_complex):
    def triangle():
        return np.tril(random.normal(scale=0.3, size=(channels, channels)), -1)

    keys = {"noise.factor": (np.eye(channels) + triangle()).tolist()}
    return keys | ({"noise.factor_imag": triangle().tolist()} if is_complex else {})


def random_design(seed, **changes):
    """Each option drawn on its own; the tracker and real or complex go round in turn."""
    random = np.random.default_rng(seed)

    def pick(*values):
        return values[random.integers(len(values))]

    tracker = list(TRACKERS)[seed % 3]
    channels, is_complex, length = pick(2, 3, 4, 5, 8, 9, 13), seed % 2 == 1, pick(2, 5, 8, 20)
    keys = TRACKERS[tracker] | {
        "channels": channels,
        "complex": is_complex,
        "window.length": length,
        "bands": pick(1, 1, 3),
        "output": pick("rank", "projection", "residual"),
        "fixed.input_bits": pick(8, 12, 16, 24, 32),
        "fixed.word_bits": pick(8, 12, 16, 16, 18, 24, 31, 32, 32),
        "fixed.rotator": pick("multiplier", "multiplier", "multiplier", "cordic"),
        "fixed.rounding": pick("half_up", "half_up", "truncate"),
        "fixed.factor_integer_bits": pick(None, None, 1, 2),
    }
    if pick(True, False, False):
        keys |= {f"fixed.{name}": pick(4, 10, 15, 16, 17, 19, 29, 30) for name in WIDTHS}
    if keys["fixed.factor_integer_bits"] and keys["fixed.word_bits"] > 30:
        keys["fixed.factor_integer_bits"] = 3
    if pick(True, False, False):
        keys |= noise_keys(random, channels, is_complex)
        keys["noise.whiten"] = tracker == "ulv" or pick(True, False)
    if tracker == "sliding-surv":
        keys["window.refresh"] = pick(None, None, 0, length)
    if tracker == "ulv":
        keys["refinements"] = pick(1, 2)
    return make_design(threshold=0.3, **keys | changes)


def assert_equals_model(design, target="host", snapshots=400):
    """On corner cases and on a scene, in uneven blocks and across a change of threshold."""
    scene = switching_scene(snapshots // 2, channels=design.channels, is_complex=design.complex)
    blocks = [(hard_stimulus(design, snapshots), 1), (scene.samples[:0], 1), (scene.samples, 7)]
    model, traces = Model(design), []
    with CEngine(design, target) as engine:
        for index, (block, every) in enumerate(blocks):
            if index == 1 and design.window.refresh != 0:
                model.set_threshold(design.threshold / 2)
                engine.set_threshold(design.threshold / 2)
            expected, trace = model.push(block, every), engine.push(block, every)
            assert len(trace.rank) == len(block)
            if len(block):
                assert_same_trace(trace, expected)
            traces.append(trace)
    return traces[0]
