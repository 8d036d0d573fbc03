"""Instructions and bytes of a tracker on a processor."""

import numpy as np
from numpy.typing import ArrayLike

from rotarray.design import Design
from rotarray.errors import InputError
from rotarray.progress import Progress, silent
from rotarray_firmware.targets import Target
from rotarray_firmware.targets.measure import ProcessorCost, counted_target
from rotarray_firmware.tracker.engine import CEngine

_BLOCK = 100


def processor_cost(
    design: Design, target: str | Target, snapshots: ArrayLike, progress: Progress = silent
) -> ProcessorCost:
    """Run snapshots × channels from an empty window, and count what each push takes."""
    target, samples = counted_target(target), np.atleast_1d(snapshots)
    if not len(samples):
        raise InputError("there are no snapshots to measure on. Give at least one.")
    progress(f"building for {target.name}", 0, 0)
    with CEngine(design, target, counts=True) as engine:
        blocks = []
        for start in range(0, len(samples), _BLOCK):
            progress("counting instructions", start, len(samples))
            engine.push(samples[start : start + _BLOCK])
            blocks.append(engine.instructions)
        state_bytes, stack_bytes = engine.memory()
        footprint = engine.program.footprint()
    counts = np.concatenate(blocks)
    return ProcessorCost(
        target=target.name,
        snapshots=len(counts),
        instructions_per_snapshot=float(counts.mean()),
        worst_instructions=int(counts.max()),
        code_bytes=footprint.code_bytes,
        ram_bytes=state_bytes + footprint.data_bytes,
        stack_bytes=stack_bytes,
        calls=footprint.calls,
    )
