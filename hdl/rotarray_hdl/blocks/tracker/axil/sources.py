"""The register block's generated files."""

import json
from typing import Any

from rotarray.blocks.tracker.plan import Plan
from rotarray_codegen.templates import render
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.tracker.axil.layout import Layout

_BENCH_SNAPSHOTS = 14
_BENCH_CAPTURES = (3, 11)


def register_files(plan: Plan) -> dict[str, str]:
    """NAME_axil and its parts in rtl/, and the C header in driver/."""
    name, context = plan.design.name, _context(plan)
    files = {
        f"rtl/{name}_{module}.v": render(__package__, f"{module}.v.j2", **context)
        for module in ("axil", "axil_port", "axil_capture")
    }
    return files | {f"driver/{name}_axil.h": render(__package__, "axil.h.j2", **context)}


def register_bench_files(plan: Plan) -> dict[str, str]:
    from rotarray_hdl.integration.golden import golden_run, patience  # It loads the model.

    # Not the design's own threshold, so that the results depend on the bench having written it.
    run = golden_run(plan, _BENCH_SNAPSHOTS, _BENCH_CAPTURES, plan.design.threshold * 0.6)
    vectors = {
        "threshold": run.threshold,
        "samples": run.samples,
        "results": run.results,
        "outputs": run.outputs,
        "captures": list(zip(_BENCH_CAPTURES, run.bases, strict=True)),
    }
    context = _context(plan) | {"patience": patience(plan)}
    return {
        "tb/test_axil.py": render(__package__, "test_axil.py.j2", **context),
        "tb/axil_vectors.json": json.dumps(vectors) + "\n",
    }


def register_section(plan: Plan) -> str:
    """The generated README's section on the register block."""
    return render(__package__, "readme.md.j2", **_context(plan))


def _context(plan: Plan) -> dict[str, Any]:
    layout, bands = Layout(plan), plan.design.bands
    return {
        "name": plan.design.name,
        "plan": plan,
        "layout": layout,
        "registers": layout.registers,
        "bands": bands,
        "band_bits": (bands - 1).bit_length(),
        "sample_bits": plan.parts * lane_bits(plan.input.bits),
        "factor_lane": lane_bits(plan.factor.bits),
        "basis_lane": lane_bits(plan.basis.bits),
    }
