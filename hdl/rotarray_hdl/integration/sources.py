"""The integration files."""

from collections.abc import Iterable

from rotarray.blocks.tracker.plan import Plan
from rotarray_codegen.templates import render
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.tracker.timing import cycles_per_snapshot

CLOCK_MHZ = 80
"""Where the constraint starts; users put in their own clock."""

_BENCH_CYCLES = 100_000
_FEWEST_SNAPSHOTS = 8
_READ_OUTS = 2


def integration_files(plan: Plan, rtl: Iterable[str]) -> dict[str, str]:
    """A file list, a FuseSoC core and constraints for the files `rtl`; and a plain bench."""
    name, sources = plan.design.name, sorted(path for path in rtl if path.endswith(".v"))
    bench = _bench_files(plan)
    vectors = [path for path in bench if path.endswith(".hex")]
    context = {"name": name, "sources": sources, "vectors": vectors, "mhz": CLOCK_MHZ}
    return bench | {
        f"{name}.f": "".join(f"{path}\n" for path in sources),
        f"{name}.core": render(__package__, "core.j2", **context),
        f"constraints/{name}.sdc": render(__package__, "sdc.j2", **context),
        f"constraints/{name}.lpf": render(__package__, "lpf.j2", **context),
    }


def integration_section(plan: Plan) -> str:
    """The generated README's section on these files."""
    context = {"name": plan.design.name, "mhz": CLOCK_MHZ, "snapshots": _snapshots(plan)}
    return render(__package__, "readme.md.j2", **context)


def _snapshots(plan: Plan) -> int:
    """Until after the first refresh, unless that takes long."""
    design = plan.design
    wanted = design.bands * (plan.period + 2 * design.window.length)
    return max(_FEWEST_SNAPSHOTS, min(wanted, int(_BENCH_CYCLES // cycles_per_snapshot(plan))))


def _bench_files(plan: Plan) -> dict[str, str]:
    from rotarray_hdl.integration.golden import golden_run, patience  # It loads the model.

    name, every = plan.design.name, _snapshots(plan) // _READ_OUTS
    saved = range(every - 1, every * _READ_OUTS, every)
    run = golden_run(plan, _snapshots(plan), saved, plan.design.threshold)
    factor_bits = plan.parts * lane_bits(plan.factor.bits)
    streams = {
        "samples": (run.samples, plan.parts * lane_bits(plan.input.bits)),
        "results": (run.results, 16),
        "states": (run.states, factor_bits + plan.parts * lane_bits(plan.basis.bits)),
    }
    if plan.has_output:
        streams["outputs"] = (run.outputs, factor_bits)
    files = {
        f"tb/{name}_{stream}.hex": "".join(f"{beat:0{bits // 4}x}\n" for beat in beats)
        for stream, (beats, bits) in streams.items()
    }
    context = {"plan": plan, "streams": streams, "every": every, "patience": patience(plan)}
    return files | {f"tb/{name}_tb.v": render(__package__, "tb.v.j2", name=name, **context)}
