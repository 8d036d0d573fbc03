"""Feeding a recording to an engine in blocks that keep memory flat and progress moving."""

import time
from collections.abc import Iterator
from typing import Any

from numba.core import event
from numpy.typing import NDArray

from rotarray.recordings import Recording
from rotarray.support.progress import Progress

_FIRST_ROWS = 16
_QUICK_SECONDS = 0.25


def paced_blocks(
    recording: Recording, largest: int, progress: Progress, stage: str
) -> Iterator[NDArray[Any]]:
    """Blocks that grow to `largest` rows for as long as the caller is quick with them.

    Engines differ a millionfold in speed, and their results do not depend on the cuts.
    """
    rows, done = min(_FIRST_ROWS, largest), 0
    progress(stage, done, recording.samples)
    with event.install_listener("numba:compile", _CompilationNotice(progress)):
        for piece in recording.blocks(largest):
            while len(piece):
                block, piece = piece[:rows], piece[rows:]
                started = time.monotonic()
                yield block
                if time.monotonic() - started < _QUICK_SECONDS:
                    rows = min(2 * rows, largest)
                done += len(block)
                progress(stage, done, recording.samples)


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    def __init__(self, progress: Progress) -> None:
        self._progress = progress

    def on_start(self, _: object) -> None:
        self._progress("compiling the model, which takes half a minute the first time", 0, 0)

    def on_end(self, _: object) -> None:
        pass
