"""Instructions and bytes of a tracker on a processor."""

import warnings

from numpy.typing import ArrayLike

from rotarray.design import Design
from rotarray.errors import RotarrayWarning
from rotarray.recordings import Recording, as_recording
from rotarray.support.progress import Progress, silent
from rotarray_firmware.blocks.tracker.engine import CEngine
from rotarray_firmware.targets import Target
from rotarray_firmware.targets.measure import ProcessorCost, cost_of, counted_target

_BLOCK = 100


def processor_cost(
    design: Design,
    target: str | Target,
    snapshots: Recording | ArrayLike,
    progress: Progress = silent,
) -> ProcessorCost:
    """Run snapshots × channels from an empty window, and count what each push takes.

    The mean leaves out the snapshots that first fill a sliding window, which need no downdate.
    """
    target = counted_target(target)
    recording = as_recording(snapshots, channels=design.channels, is_complex=design.complex)
    filling = design.window.length * design.bands * (design.window.kind == "sliding")
    if recording.samples <= filling:
        warnings.warn(
            f"the counts are too low, because {recording.samples:,} snapshots never move the "
            f"window. Give more than {filling:,}.",
            RotarrayWarning,
            stacklevel=2,
        )
        filling = 0
    total = worst = 0
    progress(f"building for {target.name}", 0, 0)
    with CEngine(design, target, counts=True) as engine:
        for block in recording.blocks(_BLOCK):
            progress("counting instructions", engine.snapshots, recording.samples)
            skipped = max(filling - engine.snapshots, 0)
            engine.push(block)
            total += int(engine.instructions[skipped:].sum())
            worst = max(worst, int(engine.instructions.max()))
        mean = total / (recording.samples - filling)
        return cost_of(engine.program, recording.samples, mean, worst, *engine.memory())
