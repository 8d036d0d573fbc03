"""The generated C as a denoiser engine, on the host or on an emulated processor."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.denoiser import DenoiserDesign, DenoiserEngine
from rotarray.recordings import Recording
from rotarray.support.progress import Progress, silent
from rotarray_firmware.blocks.denoiser.sources import library_files, render_for
from rotarray_firmware.targets import Target, build_program, read_library
from rotarray_firmware.targets.measure import ProcessorCost, cost_of, counted_target

_BATCH = 64
"""The harness replies after this many samples at most, which shows that it lives."""
_COUNTED_BLOCK = 512
_KEEP_THRESHOLD = 0


class CDenoiser(DenoiserEngine):
    """Builds the design's C, or the files in `folder`/c as they stand, and runs it on `target`.

    With `counts`, `instructions` holds what each sample of the last push took.
    """

    def __init__(
        self,
        design: DenoiserDesign,
        target: str | Target = "host",
        folder: Path | None = None,
        *,
        counts: bool = False,
    ) -> None:
        super().__init__(design)
        self.instructions: NDArray[np.int32] = np.zeros(0, np.int32)
        library = library_files(self.plan) if folder is None else read_library(folder)
        harness = render_for(self.plan, "harness.c", batch=_BATCH)
        self.program = build_program(target, library, harness)
        self._process = self.program.start(counts=counts)
        # Until it is changed, the threshold is whatever the C says it is.
        self._sent_threshold = self._threshold_code

    def memory(self) -> tuple[int, int]:
        """Bytes of the denoiser, and the most stack that a counted push has used."""
        state_bytes, stack_bytes = self._exchange([0, _KEEP_THRESHOLD], 2).tolist()
        return state_bytes, stack_bytes

    def close(self) -> None:
        self._process.close()

    def _run(self, samples: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        code = self._threshold_code
        head = [len(samples), _KEEP_THRESHOLD if code == self._sent_threshold else code]
        self._sent_threshold = code
        reply = self._exchange(np.concatenate([head, samples]), 3 * len(samples))
        output, overflow, self.instructions = reply.reshape(-1, 3).T
        return output, overflow

    def _exchange(self, words: Any, reply_words: int) -> NDArray[np.int32]:
        request = np.asarray(words, "<i4").tobytes()
        return np.frombuffer(self._process.exchange(request, 4 * reply_words), "<i4")


def processor_cost(
    design: DenoiserDesign, target: str | Target, signal: Recording, progress: Progress = silent
) -> ProcessorCost:
    """Count what each sample of a one-channel recording takes; a sample is one snapshot."""
    target = counted_target(target)
    done = total = worst = 0
    progress(f"building for {target.name}", 0, 0)
    with CDenoiser(design, target, counts=True) as engine:
        for block in signal.blocks(_COUNTED_BLOCK):
            progress("counting instructions", done, signal.samples)
            engine.push(block[:, 0])
            done, total = done + len(block), total + int(engine.instructions.sum())
            worst = max(worst, int(engine.instructions.max()))
        return cost_of(engine.program, done, total / done, worst, *engine.memory())
