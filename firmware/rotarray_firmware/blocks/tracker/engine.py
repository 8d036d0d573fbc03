"""The generated C as an engine, on the host or on an emulated processor."""

from enum import IntEnum
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.engine import Engine, Words
from rotarray.design import Design
from rotarray_firmware.blocks.tracker.dialect import Dialect
from rotarray_firmware.blocks.tracker.library import library_files, render_for
from rotarray_firmware.targets import Target, build_program, read_library

_ENTRIES_IN_A_BATCH = 8192
"""The harness replies after this much work, counted in matrix entries: it shows that it lives."""


class _Request(IntEnum):
    STATE = -1
    THRESHOLD = -2
    SIZES = -3


class CEngine(Engine):
    """Builds the design's C, or the files in `folder`/c as they stand, and runs it on `target`.

    The code runs in a process of its own, so a crash or a hang raises `CheckError`. With
    `counts`, `instructions` holds what each snapshot of the last push took.
    """

    def __init__(
        self,
        design: Design,
        target: str | Target = "host",
        folder: Path | None = None,
        *,
        counts: bool = False,
    ) -> None:
        super().__init__(design)
        self._dialect = dialect = Dialect(self.plan)
        self.is_fixed_point = not dialect.is_float
        self.instructions: NDArray[np.uint32] = np.zeros(0, np.uint32)
        library = library_files(dialect) if folder is None else read_library(folder)
        # Counting slows an emulator so much that a whole batch could look like a hang.
        batch = 1 if counts else _ENTRIES_IN_A_BATCH // design.channels**2
        harness = render_for(dialect, "harness.c", batch=min(batch, 256), requests=_Request)
        self.program = build_program(target, library, harness)
        self._process = self.program.start(counts=counts)
        # Until it is changed, the threshold is whatever the C says it is.
        self._new_threshold = False

        numbers = (design.channels, self.plan.parts)
        fields: list[Any] = [("rank", "<i4"), ("overflow", "<i4"), ("instructions", "<u4")]
        if self.plan.has_output:
            fields.append(("output", dialect.word.dtype, numbers))
        self._result = np.dtype(fields, align=True)
        self._state = np.dtype((dialect.word.dtype, (2, design.channels, *numbers)))

    def set_threshold(self, threshold: float) -> None:
        super().set_threshold(threshold)
        self._new_threshold = True

    def memory(self) -> tuple[int, int]:
        """Bytes of all the bands' trackers, and the most stack that a counted push has used."""
        reply = self._process.exchange(_word(_Request.SIZES), 8)
        state_bytes, stack_bytes = np.frombuffer(reply, "<u4").tolist()
        return state_bytes, stack_bytes

    def close(self) -> None:
        self._process.close()

    def _run(self, samples: NDArray[Any], save: NDArray[np.bool_]) -> Words:
        saved = np.flatnonzero(save)
        size = len(samples) * self._result.itemsize + len(saved) * self._state.itemsize
        reply = memoryview(self._process.exchange(self._requests(samples, saved), size))

        # Each saved state follows the result of its snapshot.
        results, states, offset = bytearray(), bytearray(), 0
        for count in np.diff(saved, prepend=-1).tolist():
            end = offset + count * self._result.itemsize
            results += reply[offset:end]
            offset = end + self._state.itemsize
            states += reply[end:offset]
        results += reply[offset:]
        result = np.frombuffer(results, self._result)
        self.instructions = result["instructions"]
        matrices = np.frombuffer(states, self._state).swapaxes(2, 3).astype(np.float64)
        output = result["output"].astype(np.float64) if self.plan.has_output else None
        return Words(result["rank"], result["overflow"], matrices[:, 0], matrices[:, 1], output)

    def _requests(self, samples: NDArray[Any], saved: NDArray[np.intp]) -> bytes:
        requests = []
        with np.errstate(over="ignore"):  # The C clips what is too large for float32.
            if self._new_threshold:
                threshold = np.array(
                    self._stored_threshold, "<i4" if self.is_fixed_point else "<f4"
                )
                requests += [_word(_Request.THRESHOLD), threshold.tobytes()]
                self._new_threshold = False
            *blocks, rest = np.split(samples.astype(self._dialect.sample.dtype), saved + 1)
        for block in blocks:
            requests += [_word(len(block)), block.tobytes(), _word(_Request.STATE)]
        if len(rest):
            requests += [_word(len(rest)), rest.tobytes()]
        return b"".join(requests)


def _word(value: int) -> bytes:
    return value.to_bytes(4, "little", signed=True)
