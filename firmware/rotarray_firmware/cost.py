"""Instructions and bytes of any block on a processor."""

import warnings
from dataclasses import replace

from numpy.typing import ArrayLike

from rotarray.block.contract import Block
from rotarray.block.engine import Engine
from rotarray.blocks.table import block_for
from rotarray.design.schema import DesignFile
from rotarray.errors import MissingToolError, RotarrayWarning
from rotarray.recordings import Recording
from rotarray.support.progress import Progress, silent
from rotarray_firmware.bound.code import NoBoundError
from rotarray_firmware.bound.job import bound_instructions, inputs_per_call
from rotarray_firmware.runner import CRunner
from rotarray_firmware.side import c_side
from rotarray_firmware.targets import Target
from rotarray_firmware.targets.measure import ProcessorCost, counted_target

_INPUTS_AT_ONCE = 100


def processor_cost(
    design: DesignFile | Block,
    target: str | Target,
    rows: Recording | ArrayLike | None = None,
    progress: Progress = silent,
    *,
    bounds: bool = True,
) -> ProcessorCost:
    """Run `rows`, or the block's own workload, from reset, and count what each call takes.

    The mean leaves out the inputs that first fill a window, which cost less. With `bounds`, the
    machine code is also read for the longest call that any data could cause.
    """
    target, block = counted_target(target), block_for(design)
    if rows is None and (bands := c_side(block).states) > 1:
        # The bands share their code and do not differ in size, so one is enough to run.
        one = processor_cost(
            block.design.changed({"bands": 1}), target, None, progress, bounds=bounds
        )
        return replace(one, ram_bytes=one.ram_bytes * bands)
    recording = block.read(block.workload() if rows is None else rows, None)
    filling = block.filling
    if recording.samples <= filling:
        warnings.warn(
            f"the counts are too low, because {recording.samples:,} snapshots never move the "
            f"window. Give more than {filling:,}.",
            RotarrayWarning,
            stacklevel=2,
        )
        filling = 0
    total = worst = 0
    per_call = inputs_per_call(block)
    progress(f"building for {target.name}", 0, 0)
    with CRunner(block, target, counts=True) as runner:
        for piece in recording.blocks(per_call if per_call > 1 else _INPUTS_AT_ONCE):
            progress("counting instructions", runner.taken, recording.samples)
            skipped = max(filling - runner.taken, 0)
            whole = 0
            for part, is_counted in ((piece[:skipped], False), (piece[skipped:], True)):
                if len(part):
                    Engine(runner).push(part)
                    total += int(runner.instructions.sum()) if is_counted else 0
                    whole += int(runner.instructions.sum())
                    worst = max(worst, whole if per_call > 1 else int(runner.instructions.max()))
        state_bytes, stack_bytes = runner.memory()
    code_bytes, data_bytes, calls = runner.program.footprint()
    bound, why_no_bound = None, None
    if bounds:
        progress("reading the machine code", 0, 0)
        try:
            bound = bound_instructions(block, target)
        except (NoBoundError, MissingToolError) as error:
            why_no_bound = str(error)
    return ProcessorCost(
        target=target.name,
        snapshots=recording.samples,
        instructions_per_snapshot=total / (recording.samples - filling),
        worst_instructions=worst,
        code_bytes=code_bytes,
        ram_bytes=state_bytes + data_bytes,
        stack_bytes=stack_bytes,
        calls=calls,
        compiler=target.compiler or "clang",
        snapshots_per_call=per_call,
        bound_instructions=bound,
        why_no_bound=why_no_bound,
    )
