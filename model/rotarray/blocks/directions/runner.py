"""A core's runner with the search behind it."""

from typing import TYPE_CHECKING

import numpy as np

from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Items
from rotarray.blocks.directions.peaks import Bearings
from rotarray.blocks.directions.reference import exact_bearings
from rotarray.blocks.directions.search import count_sources, search
from rotarray.fixed.formats import join_parts

if TYPE_CHECKING:
    from rotarray.blocks.directions.block import DirectionsBlock

_STATE_ENTRIES_AT_ONCE = 1 << 18


class DirectionsRunner(Runner):
    block: "DirectionsBlock"

    def __init__(self, block: "DirectionsBlock", core: Runner) -> None:
        super().__init__(block)
        self._core, self.float_type = core, core.float_type
        core.settings = self.settings

    def close(self) -> None:
        self._core.close()

    def _run(self, samples: Array, save: Array) -> Items:
        block = self.block
        step = block.bearings.every * max(1, _STATE_ENTRIES_AT_ONCE // block.search.channels**2)
        parts = [
            self._run_part(samples[first : first + step], save[first : first + step])
            for first in range(0, len(samples), step)
        ]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _run_part(self, samples: Array, save: Array) -> Items:
        block, taken, count = self.block, self._core.taken, len(samples)
        due = block.bearings.ends(taken, count)
        asked = save.copy()
        asked[due] = True
        items, seen = self._core.run(samples, asked), {}
        for stream in block.core.outputs:
            for name in (field.name for field in stream.fields):
                if name in block.searched_fields:
                    seen[name] = items[name][np.isin(stream.ends(taken, count, asked), due)]
                if stream.on_request:
                    items[name] = items[name][save[stream.ends(taken, count, asked)]]
        bands = (taken + due) % len(block.search.geometries)
        return items | self._search(seen, bands)._asdict()

    def _search(self, seen: Items, bands: Array) -> Bearings:
        plan = self.block.search
        sources = count_sources(plan, seen["rank"].astype(np.int64), seen.get("values"))
        if self.is_fixed_point:
            gains = self.control("gains") if plan.has_live_gains else plan.gain_codes
            return search(plan, seen["basis"].astype(np.int64), sources, gains, bands)
        gains = join_parts(self.control("gains")) if plan.has_live_gains else plan.gains
        return exact_bearings(plan, join_parts(seen["basis"]).swapaxes(1, 2), sources, gains, bands)
