"""The generated C as a Toeplitz engine, on the host or on an emulated processor."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.toeplitz.design import ToeplitzDesign
from rotarray.blocks.toeplitz.engine import Codes, ToeplitzEngine
from rotarray_firmware.blocks.toeplitz.sources import library_files, render_for, storage_bits
from rotarray_firmware.targets import Target, build_program, read_library


class ToeplitzCEngine(ToeplitzEngine):
    """Builds the design's C, or the files in `folder`/c as they stand, and runs it on `target`.

    With `counts`, `usage` holds the `instructions`, `state_bytes` and `stack_bytes` of each matrix
    in the latest call.
    """

    def __init__(
        self,
        design: ToeplitzDesign,
        target: str | Target = "host",
        folder: Path | None = None,
        *,
        counts: bool = False,
    ) -> None:
        super().__init__(design)
        plan = self.plan
        library = library_files(plan) if folder is None else read_library(folder)
        self.program = build_program(target, library, render_for(plan, "harness.c"))
        self._process = self.program.start(counts=counts)
        self._word = np.dtype(f"<i{storage_bits(plan) // 8}")
        usage = [(name, "<u4") for name in ("instructions", "state_bytes", "stack_bytes")]
        heads = [(name, "<i4", plan.order) for name in ("signs", "reflection", "flags")]
        self._reply = np.dtype([("rows", self._word, plan.entries), *heads, ("usage", usage)])
        self.usage = np.zeros(0, usage)

    def factor_codes(self, first_rows: NDArray[np.int64], shifts: NDArray[np.int64]) -> Codes:
        request = np.column_stack([first_rows, shifts]).astype(self._word).tobytes()
        reply = self._process.exchange(request, len(first_rows) * self._reply.itemsize)
        found = np.frombuffer(reply, self._reply)
        self.usage = found["usage"]
        codes = Codes(*(found[name].astype(np.int64) for name in Codes._fields))
        return codes._replace(reflection=codes.reflection[:, 1:])

    def close(self) -> None:
        self._process.close()
