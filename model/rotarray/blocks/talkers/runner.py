"""The transform, the bands' finder and the tally, one after another."""

from typing import TYPE_CHECKING

import numpy as np

from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Items
from rotarray.blocks.directions.grid import MISSING
from rotarray.blocks.stft.runner import Framer
from rotarray.blocks.voting.tally import Tally

if TYPE_CHECKING:
    from rotarray.blocks.talkers.block import TalkersBlock


class TalkersRunner(Runner):
    """If `exact`, all is in floating point up to the votes, which are counted as in the model."""

    block: "TalkersBlock"

    def __init__(self, block: "TalkersBlock", *, exact: bool = False) -> None:
        super().__init__(block)
        self.float_type = np.float64 if exact else None
        self._framer, self.tally = Framer(block.stft, exact=exact), Tally(block.plan)
        self._finder = block.finder.reference() if exact else block.finder.model()

    def _run(self, samples: Array, save: Array) -> Items:
        results, bearings = self.block.outputs
        found, plan = self._finder.run(self._framer.run(samples)), self.block.plan
        ballots = [found[field.name] for field in bearings.fields]
        if not self.is_fixed_point:
            ballots = [
                np.where(np.isnan(x), MISSING, field.format.quantise(np.nan_to_num(x))[0])
                for x, field in zip(ballots, bearings.fields, strict=True)
            ]
        talkers = self.tally.count(
            *(x.reshape(-1, plan.bands, plan.search.places) for x in ballots)
        )
        items = {field.name: found[field.name] for field in results.fields}
        for field, codes in zip(bearings.fields, talkers, strict=True):
            items[field.name] = codes if self.is_fixed_point else field.values(codes)
        return items
