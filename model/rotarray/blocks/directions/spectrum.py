"""The MUSIC spectrum as the device computes it, for a report."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from rotarray.block.contract import Plot
from rotarray.block.streams import Array
from rotarray.blocks.directions.search import count_sources, spectra

if TYPE_CHECKING:
    from rotarray.blocks.directions.block import DirectionsBlock

_STATES_PER_BLOCK = 16


def spectrum_plots(block: "DirectionsBlock", blocks: Iterable[Array]) -> list[Plot]:
    """Of a late result that has the count seen most often; none if no result has a source."""
    plan, core, results = block.search, block.core.model(), block.outputs[0]
    latest: dict[int, tuple[int, Array]] = {}
    seen = np.zeros(plan.channels, np.int64)
    for rows in blocks:
        first, last = results.count(core.taken), results.count(core.taken + len(rows))
        save, at, _ = block.requests(core.taken, len(rows), (last - first) // _STATES_PER_BLOCK + 1)
        items = core.run(block.input.words(rows)[0], save)
        counts = count_sources(plan, items["rank"][at - first], None)
        seen += np.bincount(counts, minlength=plan.channels)
        latest |= dict(zip(counts.tolist(), zip(at, items["basis"], strict=True), strict=True))
    if not seen[1:].any():
        return []
    sources = 1 + int(seen[1:].argmax())
    result, basis = latest[sources]
    levels, total = spectra(plan, basis[None], sources, plan.gain_codes, np.zeros(1, np.intp))
    # Nulls deeper than the table's rounding mean nothing.
    decibels = 10 * np.log10(total / np.maximum(total - levels[0], total >> plan.ripple_shift))
    title = f"MUSIC spectrum of result {result:,}, at rank {sources}"
    return [Plot(title, "Direction (degrees)", "dB", plan.grid.angles, decibels)]
