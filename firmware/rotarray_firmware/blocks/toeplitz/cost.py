"""Instructions and bytes of the Toeplitz array on a processor."""

from numpy.typing import ArrayLike

from rotarray.blocks.toeplitz.design import ToeplitzDesign
from rotarray.errors import InputError
from rotarray.support.progress import Progress, silent
from rotarray_firmware.blocks.toeplitz.engine import ToeplitzCEngine
from rotarray_firmware.targets import Target
from rotarray_firmware.targets.measure import ProcessorCost, cost_of, counted_target


def processor_cost(
    design: ToeplitzDesign, target: str | Target, first_rows: ArrayLike, progress: Progress = silent
) -> ProcessorCost:
    """Factor each first row with the design's shift. A matrix counts as one snapshot."""
    target = counted_target(target)
    progress(f"building for {target.name}", 0, 0)
    with ToeplitzCEngine(design, target, counts=True) as engine:
        progress("counting instructions", 0, 0)
        engine.factor(first_rows)
    usage = engine.usage
    if not len(usage):
        raise InputError("there are no first rows to measure on. Give at least one.")
    counts = usage["instructions"]
    memory = (int(usage[name].max()) for name in ("state_bytes", "stack_bytes"))
    return cost_of(engine.program, len(usage), float(counts.mean()), int(counts.max()), *memory)
