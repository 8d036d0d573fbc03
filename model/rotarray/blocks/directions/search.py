"""The bits of a MUSIC search: how much of each response lies in the signal subspace."""

import numpy as np

from rotarray.blocks.directions.grid import LEVEL_BITS, MISSING
from rotarray.blocks.directions.peaks import Bearings, Rule, pick
from rotarray.blocks.directions.plan import GAIN, GAP, POWER_SHIFT, WEIGHT, Array, SearchPlan
from rotarray.fixed.formats import Format

_BATCH_WORDS = 1 << 16


def count_sources(plan: SearchPlan, rank: Array, values: Array | None) -> Array:
    """The dimension of the subspace to search. A full one leaves nothing to compare with."""
    if values is None:
        return np.where(rank < plan.channels, rank, 0)
    has_gap = values[:, : plan.places] > GAP * values[:, 1 : plan.places + 1]
    last_gap = (has_gap * np.arange(1, plan.places + 1)).max(axis=1)
    return np.asarray(last_gap * (rank > 0) if plan.obeys_rank else last_gap)


def search(plan: SearchPlan, basis: Array, sources: Array, gains: Array, bands: Array) -> Bearings:
    """Bearings from [item, column, channel, part] bases, with each item's count and band."""
    found = Bearings(*np.full((2, len(basis), plan.places), MISSING, np.int64))
    batch = max(1, _BATCH_WORDS // (plan.grid.points * plan.channels))
    for count in np.unique(sources[sources > 0]):
        chosen = np.flatnonzero(sources == count)
        for first in range(0, len(chosen), batch):
            items = chosen[first : first + batch]
            levels, total = spectra(plan, basis[items], count, gains, bands[items])
            rule = Rule(count, total >> plan.ripple_shift)
            peaks = pick(levels, total, plan.grid, plan.places, rule)
            found.angles[items], found.fit[items] = peaks
    return found


def spectra(
    plan: SearchPlan, basis: Array, sources: int, gains: Array, bands: Array
) -> tuple[Array, int]:
    """[item, point] levels for bases of one count, and the level of a perfect fit."""
    total = int((gains**2).sum()) >> plan.total_shift
    table = plan.table if plan.bins is None else plan.table[bands]
    return _levels(plan, _weights(plan, basis, gains), table, sources, total), total


def _weights(plan: SearchPlan, basis: Array, gains: Array) -> Array:
    re, im = np.moveaxis(_narrow(basis, plan.basis_shift, WEIGHT), -1, 0)
    products = (re * gains[:, 0] + im * gains[:, 1], re * gains[:, 1] - im * gains[:, 0])
    return _narrow(np.stack(products, axis=-1), GAIN.fraction, WEIGHT)


def _levels(plan: SearchPlan, weights: Array, table: Array, sources: int, total: int) -> Array:
    """[item, point] levels, from the signal columns or the noise columns, whichever are fewer."""
    uses_noise = 2 * sources > plan.channels
    columns = weights[:, sources:] if uses_noise else weights[:, :sources]
    # The sums stay below 2^38, so they are exact in float64.
    sums = (columns @ [1, 1j]) @ (table @ [1, 1j]).swapaxes(1, 2)
    parts = np.stack([sums.real, sums.imag]).astype(np.int64)
    projections = _narrow(parts, plan.projection_shift, plan.projection)
    power = (projections**2).sum(axis=(0, 2)) >> POWER_SHIFT
    if uses_noise:
        return np.asarray(np.maximum(total - power, 0))
    return np.asarray(np.minimum(power, (1 << LEVEL_BITS) - 1))


def _narrow(codes: Array, shift: int, word: Format) -> Array:
    """Round half up, and saturate."""
    shifted = (codes + (1 << (shift - 1))) >> shift if shift > 0 else codes << -shift
    return np.asarray(np.clip(shifted, word.min_code, word.max_code))
