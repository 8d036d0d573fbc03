"""What a design costs on a processor or an FPGA."""

import json
import math
import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass

from rotarray.blocks.table import block_for
from rotarray.design.schema import DesignFile
from rotarray.errors import InputError, RotarrayWarning, known_name
from rotarray.recordings import ReadOptions
from rotarray.support.files import FileName
from rotarray.support.inputs import Source
from rotarray.support.progress import Progress, silent
from rotarray_firmware.cost import processor_cost
from rotarray_firmware.targets.catalogue import find_target, with_compiler
from rotarray_firmware.targets.measure import COUNTED_TARGETS, ProcessorCost
from rotarray_hdl.blocks.tracker.estimate import estimate_on
from rotarray_hdl.blocks.tracker.fitting import array_plans, certain_shortages, fitting_changes
from rotarray_hdl.framing import design_side
from rotarray_hdl.synthesis import TARGETS as FPGAS
from rotarray_hdl.synthesis import synthesise

TARGETS = (*COUNTED_TARGETS, *FPGAS)
USUAL_CLOCK_MHZ = 100.0


@dataclass(frozen=True)
class FpgaCost:
    """Logic by Yosys, the clock by nextpnr, and cycles by the array's formula."""

    target: str
    part: str
    luts: int
    flip_flops: int
    dsps: int
    block_rams: int
    fmax_mhz: float | None
    """None where there is no open placer, or if the design does not fit."""
    cycles_per_snapshot: float
    """Sustained, on worst-case data."""
    latency_cycles: int | None
    shortages: Mapping[str, tuple[int, int]]
    """Needed and available, for each kind of site that the part has too few of."""
    is_estimate: bool = False
    """It cannot fit, so no tool was run. The logic is the rotation array's, and without RAM."""
    changes_to_fit: Mapping[str, object] | None = None
    """Dotted design keys with which the estimate fits the part."""


def cost(
    design: FileName | DesignFile,
    recording: Source | None = None,
    *,
    target: str,
    compiler: str | None = None,
    reading: ReadOptions | None = None,
    progress: Progress = silent,
) -> ProcessorCost | FpgaCost:
    """Count instructions and bytes in an emulator, or logic and clock by synthesis.

    A processor runs `recording`, or a built-in scene without one. An FPGA's cost does not
    depend on the data. `compiler` is "clang", the default, or "gcc".
    """
    known_name(target, TARGETS, "a target")
    block = block_for(design)
    if target not in FPGAS:
        rows = None if recording is None else block.read(recording, reading)
        processor = with_compiler(find_target(target), compiler or "clang")
        return processor_cost(block, processor, rows, progress)
    if compiler is not None:
        raise InputError(f"{target} is an FPGA, and needs no C compiler. Leave the compiler out.")
    if recording is not None:
        message = "the recording has no effect: an FPGA's cost does not depend on the data."
        warnings.warn(message, RotarrayWarning, stacklevel=2)
    side = design_side(block)
    family = FPGAS[target]
    for plan in array_plans(block):
        if shortages := certain_shortages(plan, family):
            size = estimate_on(plan, family)
            return FpgaCost(
                target=target,
                part=family.part,
                **size._asdict(),
                block_rams=0,
                fmax_mhz=None,
                cycles_per_snapshot=side.cycles,
                latency_cycles=side.latency,
                shortages=shortages,
                is_estimate=True,
                changes_to_fit=fitting_changes(plan, family),
            )
    logic = synthesise(side.modules(), block.name, target, progress=progress)
    return FpgaCost(
        target=target,
        part=logic.part,
        luts=logic.luts,
        flip_flops=logic.flip_flops,
        dsps=logic.dsps,
        block_rams=logic.block_rams,
        fmax_mhz=logic.fmax_mhz,
        cycles_per_snapshot=side.cycles,
        latency_cycles=side.latency,
        shortages=logic.shortages,
    )


def check_clock(clock_mhz: float | None) -> None:
    if clock_mhz is not None and not 0 < clock_mhz < math.inf:
        raise InputError(f"a clock of {clock_mhz:g} MHz is not allowed. Give a value above 0.")


def figures(result: ProcessorCost | FpgaCost, clock_mhz: float | None = None) -> dict[str, object]:
    """The cost, and the snapshots a second that a clock could bear."""
    clock_mhz, rate = _rate(result, clock_mhz)
    rates = {"clock_mhz": clock_mhz, "snapshots_per_second": rate}
    if isinstance(result, ProcessorCost):
        rates["mean_snapshots_per_second"] = 1e6 * clock_mhz / result.instructions_per_snapshot
    return asdict(result) | rates


def summary(result: ProcessorCost | FpgaCost, clock_mhz: float | None = None) -> str:
    """The same for a person."""
    clock_mhz, rate = _rate(result, clock_mhz)
    rate_text = f"{rate:,.0f} snapshots/s at {clock_mhz:g} MHz"
    if isinstance(result, ProcessorCost):
        title = (
            f"{result.target}, {result.compiler}, counted in an emulator on "
            f"{result.snapshots:,} snapshots"
        )
        basis = "the bound" if result.bound_instructions else "the slowest call seen"
        rate_text += f", by {basis} and at one instruction a cycle"
        rows = _processor_rows(result) | {"rate": rate_text}
    else:
        title, rows = result.part, _fpga_rows(result)
        if result.fmax_mhz and clock_mhz > result.fmax_mhz:
            rate_text += ", a clock that this design does not reach"
        if not result.shortages:
            rows["rate"] = rate_text
    return "\n".join([title, *(f"  {name:<14}{text}" for name, text in rows.items())])


def _rate(result: ProcessorCost | FpgaCost, clock_mhz: float | None) -> tuple[float, float]:
    if isinstance(result, ProcessorCost):
        longest = result.bound_instructions or result.worst_instructions
        clock, cycles = clock_mhz or USUAL_CLOCK_MHZ, longest / result.snapshots_per_call
    else:
        clock, cycles = clock_mhz or result.fmax_mhz or USUAL_CLOCK_MHZ, result.cycles_per_snapshot
    return clock, 1e6 * clock / cycles


def _processor_rows(result: ProcessorCost) -> dict[str, str]:
    mean, worst = result.instructions_per_snapshot, result.worst_instructions
    call = "call" + (f" of {n:,} snapshots" if (n := result.snapshots_per_call) > 1 else "")
    bound = f"not known: {result.why_no_bound}"
    if result.bound_instructions:
        bound = f"{result.bound_instructions:,} for a {call}, on any data"
    return {
        "instructions": f"{mean:,.0f} a snapshot on average, {worst:,} in the slowest {call}",
        "bound": bound,
        "code": f"{result.code_bytes:,} bytes",
        "RAM": f"{result.ram_bytes:,} bytes, and {result.stack_bytes:,} of stack",
        "calls": ", ".join(result.calls) or "no library routine",
    }


def _fpga_rows(result: FpgaCost) -> dict[str, str]:
    rows = {
        "logic": f"{result.luts:,} LUTs, {result.flip_flops:,} flip-flops",
        "blocks": f"{result.dsps:,} DSPs, {result.block_rams:,} block RAMs",
        "cycles": f"{result.cycles_per_snapshot:,.6g} a snapshot, sustained on worst-case data",
    }
    if result.is_estimate:
        rows["logic"] += " in the rotation array, by the estimate; no tool was run"
        rows["blocks"] = f"{result.dsps:,} DSPs"
    if result.latency_cycles is not None:
        rows["latency"] = f"at most {result.latency_cycles:,} cycles"
    if result.shortages:
        needs = (f"{used:,} {site} of {room:,}" for site, (used, room) in result.shortages.items())
        rows["does not fit"] = f"it needs {', '.join(needs)}. {_cure(result)}"
    elif result.fmax_mhz:
        rows["clock"] = f"{result.fmax_mhz:g} MHz after place and route"
    else:
        rows["clock"] = "not known: this family has no open placer"
    return rows


def _cure(result: FpgaCost) -> str:
    if result.changes_to_fit:
        keys = (f"{key} = {json.dumps(value)}" for key, value in result.changes_to_fit.items())
        return f"The array should fit with {', '.join(keys)}."
    if result.is_estimate:
        return "No folding or word length makes it fit: use fewer channels or a larger part."
    return "Use fewer cells or shorter words."
