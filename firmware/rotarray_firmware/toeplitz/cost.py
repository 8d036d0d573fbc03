"""Instructions and bytes of the Toeplitz array on a processor."""

from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.progress import Progress, silent
from rotarray.schur.design import ToeplitzDesign
from rotarray_firmware.targets import Target
from rotarray_firmware.targets.measure import ProcessorCost, counted_target
from rotarray_firmware.toeplitz.engine import ToeplitzCEngine


def processor_cost(
    design: ToeplitzDesign, target: str | Target, first_rows: ArrayLike, progress: Progress = silent
) -> ProcessorCost:
    """Factor each first row with the design's shift. A matrix counts as one snapshot."""
    target = counted_target(target)
    progress(f"building for {target.name}", 0, 0)
    with ToeplitzCEngine(design, target, counts=True) as engine:
        progress("counting instructions", 0, 0)
        engine.factor(first_rows)
        usage, footprint = engine.usage, engine.program.footprint()
    if not len(usage):
        raise InputError("there are no first rows to measure on. Give at least one.")
    return ProcessorCost(
        target=target.name,
        snapshots=len(usage),
        instructions_per_snapshot=float(usage["instructions"].mean()),
        worst_instructions=int(usage["instructions"].max()),
        code_bytes=footprint.code_bytes,
        ram_bytes=int(usage["state_bytes"][0]) + footprint.data_bytes,
        stack_bytes=int(usage["stack_bytes"].max()),
        calls=footprint.calls,
    )
