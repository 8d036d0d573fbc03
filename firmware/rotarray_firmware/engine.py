"""A subspace design's generated C as an engine."""

from pathlib import Path

from rotarray.block.streams import Array
from rotarray.blocks.table import block_for
from rotarray.blocks.tracker.engine import TrackerEngine
from rotarray.design import Design
from rotarray_firmware.runner import CRunner
from rotarray_firmware.targets import Target


class CEngine(TrackerEngine):
    """Builds the design's C, or the files in `folder`/c as they stand, and runs it on `target`.

    The code runs in a process of its own, so a crash or a hang raises `CheckError`.
    """

    def __init__(
        self,
        design: Design,
        target: str | Target = "host",
        folder: Path | None = None,
        *,
        counts: bool = False,
    ) -> None:
        self._c = CRunner(block_for(design), target, folder, counts=counts)
        super().__init__(self._c)
        self.program, self.memory = self._c.program, self._c.memory

    @property
    def instructions(self) -> Array:
        """With `counts`, what each call of the last push took."""
        return self._c.instructions
