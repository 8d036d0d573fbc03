"""The denoiser's generated files."""

from pathlib import Path
from typing import Any

import numpy as np

from rotarray.blocks.denoiser import DenoiserDesign, DenoiserModel, DenoiserPlan
from rotarray.blocks.denoiser.plan import GAIN_FRACTION, MEAN_BITS, RATIO_BITS
from rotarray.blocks.denoiser.stimuli import corner_signal
from rotarray_codegen.templates import render
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.denoiser import timing
from rotarray_hdl.blocks.tracker.sources import tracker_files
from rotarray_hdl.simulators import read_sources, run_bench_files
from rotarray_hdl.verilog import resized

_BENCH_STRETCH = 3
"""Samples of each corner case in the bench; one takes Icarus up to a second."""


def rtl_files(design: DenoiserDesign) -> dict[str, str]:
    """The Verilog, one module a file; the top module has the design's name."""
    plan, name = DenoiserPlan(design), design.name
    modules = ["line", "projector", "averager", "narrow"]
    modules += ["gain"] * plan.has_gain + ["filter"] * bool(plan.whitening_codes)
    paths = {"top": f"rtl/{name}.v"} | {module: f"rtl/{name}_{module}.v" for module in modules}
    context = _context(plan)
    own = {path: render(__package__, f"{module}.v.j2", **context) for module, path in paths.items()}
    return own | tracker_files(plan.tracker)


def hdl_files(design: DenoiserDesign) -> dict[str, str]:
    """The Verilog in rtl/, and in tb/ a cocotb bench with the model's answers."""
    return rtl_files(design) | _bench_files(design)


def run_benches(design: DenoiserDesign, simulator: str, folder: Path | None = None) -> list[str]:
    """Run a fresh bench on the design's Verilog, or on `folder`/rtl; name the tests that passed."""
    verilog = rtl_files(design) if folder is None else read_sources(folder)
    return run_bench_files(verilog | _bench_files(design), simulator)


def readme_section(design: DenoiserDesign) -> str:
    """The part of the generated README that is about Verilog."""
    return render(__package__, "readme.md.j2", **_context(DenoiserPlan(design)))


def _context(plan: DenoiserPlan) -> dict[str, Any]:
    return {
        "name": plan.design.name,
        "plan": plan,
        "order": len(plan.whitening_codes),
        "lane": lane_bits(plan.sample.bits),
        "lane_bits": lane_bits,
        "resized": resized,
        "S": plan.sample.bits,
        "B": plan.tracker.basis.bits,
        "F": plan.tracker.factor.bits,
        "W": plan.weight_bits,
        "COUNT": plan.taps.bit_length(),
        "MEAN": plan.sum_bits - plan.tracker.basis.fraction + MEAN_BITS,
        "MEAN_BITS": MEAN_BITS,
        "RATIO_BITS": RATIO_BITS,
        "GAIN_FRACTION": GAIN_FRACTION,
        "gain_clocks": timing.GAIN_CLOCKS,
        "averager_clocks": timing.AVERAGER_CLOCKS,
        "filter_clocks": timing.filter_clocks(plan),
        "cycles": timing.cycles_per_sample(plan),
    }


def _bench_files(design: DenoiserDesign) -> dict[str, str]:
    bench = render(__package__, "test_denoiser.py.j2", **_context(DenoiserPlan(design)))
    return {"tb/test_denoiser.py": bench, "tb/denoiser_vectors.txt": _vectors(design)}


def _vectors(design: DenoiserDesign) -> str:
    model = DenoiserModel(design)
    signal = corner_signal(model.plan, _BENCH_STRETCH)
    result, lsb = model.push(signal), model.plan.sample.lsb * design.full_scale
    thresholds = np.full(len(signal), model.plan.tracker.threshold_code())
    columns = (signal / lsb, thresholds, result.output / lsb, result.overflow)
    rows = np.rint(np.column_stack(columns)).astype(np.int64)
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)
