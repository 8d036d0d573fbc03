"""What a tracker costs."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import rotarray_hdl
from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray.scenes import switching_scene
from rotarray_firmware import ProcessorCost, processor_cost
from rotarray_flow.jobs.cost import CostRequest, FpgaCost, fpga_cost
from rotarray_flow.support.inputs import open_source
from rotarray_hdl.blocks.tracker import timing

_SCENE_ENTRIES = 1200 * 8 * 8
"""Snapshots times channels²: at 8 channels the scene switches eight times."""
_LONGEST_ROUND = 4096


def cost(design: Design, request: CostRequest) -> ProcessorCost | FpgaCost:
    if request.is_fpga:
        plan, files = Plan(design), rotarray_hdl.hdl_files(design)
        cycles, latency = timing.cycles_per_snapshot(plan), timing.latency(plan)
        return fpga_cost(files, design.name, request, cycles, latency)
    if request.recording is not None:
        recording = open_source(
            request.recording, request.reading, channels=design.channels, is_complex=design.complex
        )
        return processor_cost(design, request.target, recording, request.progress)
    # The bands share their code and do not differ in size, so one is enough to run.
    band = design.changed({"bands": 1})
    result = processor_cost(band, request.target, _scene(band), request.progress)
    return replace(result, ram_bytes=result.ram_bytes * design.bands)


def _scene(design: Design) -> NDArray[Any]:
    """The switching scene, scaled to the design's threshold as far as its full scale allows.

    It fills the window and then lasts whole refresh periods, so that the mean is the steady one.
    """
    plan, length = Plan(design), design.window.length
    one_round = min(plan.period or 300, _LONGEST_ROUND)
    rounds = math.ceil(_SCENE_ENTRIES / design.channels**2 / one_round)
    scene = switching_scene(
        length + rounds * one_round,
        channels=design.channels,
        window=length,
        is_complex=design.complex,
    )
    return np.asarray(scene.samples * min(design.threshold / scene.threshold, design.full_scale))
