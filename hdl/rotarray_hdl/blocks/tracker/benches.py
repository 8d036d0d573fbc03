"""The array's cocotb benches. They carry the model's answers, so they need no rotarray."""

import json
from typing import Any

import numpy as np

from rotarray.blocks.tracker.gram_check import GramWitness
from rotarray.blocks.tracker.model import FloatModel, Model
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.stimuli import corner_cases
from rotarray.fixed.formats import split_parts
from rotarray_codegen.templates import render
from rotarray_hdl.blocks.tracker.cell_vectors import POSITION, cell_vectors
from rotarray_hdl.blocks.tracker.layout import Layout
from rotarray_hdl.blocks.tracker.sources import template_context
from rotarray_hdl.blocks.tracker.timing import cycles_per_snapshot
from rotarray_hdl.integration.golden import GoldenRun, golden_run, patience
from rotarray_hdl.units.benches import vector_table

_LONG_RUN_CYCLES = 12_000
_FEWEST_SNAPSHOTS = 3
_READ_OUTS = 3
_CELL_PAIRS = 4


def tracker_bench_files(plan: Plan) -> dict[str, str]:
    layout = Layout(plan)
    context = template_context(layout) | {"patience": patience(plan), "position": POSITION}
    scripts = ("test_top.py", "test_cell.py", "run.py")
    return {f"tb/{name}": render(__package__, f"{name}.j2", **context) for name in scripts} | {
        "tb/top_vectors.json": json.dumps(_top_vectors(plan)) + "\n",
        "tb/cell_vectors.txt": vector_table(cell_vectors(layout, _CELL_PAIRS)),
    }


def _top_vectors(plan: Plan) -> dict[str, Any]:
    design = plan.design
    wanted = design.bands * (plan.period + 4 * design.window.length)
    count = max(_FEWEST_SNAPSHOTS, min(wanted, int(_LONG_RUN_CYCLES / cycles_per_snapshot(plan))))
    every = count // _READ_OUTS
    code = plan.factor.lsb / plan.threshold_gain
    return {
        "long": _run(plan, count, every, design.threshold),
        "reference": _reference(plan, count, every),
        "lowest": _run(plan, _FEWEST_SNAPSHOTS, _FEWEST_SNAPSHOTS, code),
        "highest": _run(plan, _FEWEST_SNAPSHOTS, _FEWEST_SNAPSHOTS, code * plan.max_threshold_code),
    }


def _run(plan: Plan, count: int, every: int, threshold: float) -> dict[str, Any]:
    saved = range(every - 1, count, every)
    run: GoldenRun = golden_run(plan, count, saved, threshold)
    streams = {"m_axis": run.results, "m_axis_state": run.states}
    if plan.has_output:
        streams["m_axis_output"] = run.outputs
    return {"threshold": run.threshold, "samples": run.samples, "saved": list(saved), **streams}


def _reference(plan: Plan, count: int, every: int) -> list[dict[str, Any]]:
    """The float engine's state at each read-out, and how far rounding may take the RTL from it."""
    design = plan.design
    snapshots = corner_cases(design, count)
    floating = FloatModel(design).push(snapshots, every)
    allowed = (
        GramWitness(design).push(snapshots, Model(design).push(snapshots, every)).allowed
        + GramWitness(design, np.float64).push(snapshots, floating).allowed
    )
    return [
        {
            "rank": int(floating.rank[at]),
            "basis": split_parts(basis, plan.parts).tolist(),
            "factor": split_parts(factor / design.full_scale, plan.parts).tolist(),
            "bound": float(f"{bound:.3g}"),
        }
        for at, basis, factor, bound in zip(
            floating.at, floating.basis, floating.factor, allowed, strict=True
        )
    ]
