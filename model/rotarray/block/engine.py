"""A runner in the user's terms: values in the recording's units."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rotarray.block.runner import Runner
from rotarray.block.streams import Array
from rotarray.errors import InputError
from rotarray.support.closable import Closable


class Engine(Closable):
    """A running design. Results do not depend on how a recording is cut into blocks."""

    def __init__(self, runner: Runner) -> None:
        self.runner, self.block = runner, runner.block
        self.design, self.plan = self.block.design, self.block.plan
        self._clipped = np.zeros(0, np.int64)
        """The coming bursts of results to which a clipped input belongs."""

    @property
    def is_fixed_point(self) -> bool:
        return self.runner.is_fixed_point

    @property
    def snapshots(self) -> int:
        """The inputs so far."""
        return self.runner.taken

    def close(self) -> None:
        self.runner.close()

    def push(self, snapshots: ArrayLike, every: int | None = None) -> Any:
        """Run rows of a recording, and give the block's kind of result.

        The state is saved after results `every` − 1, 2·`every` − 1, ... of the whole run.
        """
        if every is not None and every < 1:
            raise InputError(f"every = {every} is not allowed. Give 1 or more.")
        block, taken, is_fixed_point = self.block, self.snapshots, self.is_fixed_point
        rows = block.checked(snapshots, taken)
        samples, clipped = block.input.words(
            rows, is_fixed_point=is_fixed_point, code_type=self.runner.code_type
        )
        save, at, is_kept = block.requests(taken, len(samples), every)
        items = self.runner.run(samples, save)
        arrays = {}
        for stream in block.outputs:
            for field in stream.fields:
                words = items[field.name][is_kept] if stream.on_request else items[field.name]
                arrays[field.name] = field.values(words, is_fixed_point=is_fixed_point)
                if field.series:
                    arrays[field.series] = arrays[field.name]
                    arrays[field.name] = arrays[field.series][at - stream.count(taken)]
            if stream.on_request:
                arrays["at"] = at
        if "overflow" in arrays:
            arrays["overflow"][self._results_of(clipped, taken)] = True
        return block.result(arrays)

    def _results_of(self, clipped: Array, taken: int) -> Array:
        """Which results of this push are the first to follow a clipped input of their band."""
        results = self.block.outputs[0]
        rounds, band = np.divmod(taken + np.flatnonzero(clipped), results.bands)
        marked = np.union1d(self._clipped, rounds // results.every * results.bands + band)
        first, last = results.count(taken), results.count(self.snapshots)
        self._clipped = marked[marked >= last // results.burst]
        return np.isin(np.arange(first, last) // results.burst, marked)
