"""MUSIC in floating point on a fine grid, by `rotarray.doa`, for the array of a search."""

import numpy as np

from rotarray.blocks.directions.peaks import Array, Bearings
from rotarray.blocks.directions.plan import SearchPlan
from rotarray.doa.narrowband import noise_share
from rotarray.doa.peaks import highest_peaks

_BATCH_VALUES = 1 << 20
_POINTS_PER_STEP = 8


def fine_angles(plan: SearchPlan) -> Array:
    """The search's sector, with both ends."""
    grid = plan.grid
    steps = grid.points if grid.wraps else grid.points - 1
    return np.asarray(
        grid.angles[0] + np.arange(steps * _POINTS_PER_STEP + 1) * grid.step / _POINTS_PER_STEP
    )


def exact_fits(
    plan: SearchPlan, bases: Array, sources: Array, gains: Array, angles: Array, band: int = 0
) -> Array:
    """[basis, angle] share of each response in the first `sources` columns of [basis, m, m]."""
    responses = gains[:, None] * plan.responses_at(angles, band).T
    return 1 - noise_share(bases, sources, responses)


def exact_bearings(
    plan: SearchPlan, bases: Array, sources: Array, gains: Array, bands: Array
) -> Bearings:
    """In degrees, filled up with NaN."""
    found = Bearings(*np.full((2, len(bases), plan.places), np.nan))
    angles = fine_angles(plan)
    batch = max(1, _BATCH_VALUES // (len(angles) * plan.channels))
    for band in np.unique(bands[sources > 0]):
        chosen = np.flatnonzero((bands == band) & (sources > 0))
        for first in range(0, len(chosen), batch):
            items = chosen[first : first + batch]
            fits = exact_fits(plan, bases[items], sources[items], gains, angles, band)
            wanted = np.minimum(sources[items], plan.places)
            peaks = highest_peaks(fits, angles, wanted, wraps=plan.grid.wraps)
            order = np.argsort(peaks[0], axis=1)
            for given, values in zip(found, peaks, strict=True):
                given[items, : order.shape[1]] = np.take_along_axis(values, order, axis=1)
    return found


def apart(first: Array, second: Array) -> Array:
    """Degrees between bearings, the short way round."""
    return np.asarray(np.abs((first - second + 180) % 360 - 180))


def bearing_errors(found: Array, exact: Array) -> Array:
    """For each exact bearing, the degrees to the nearest one found in its row; NaN for none."""
    distances = apart(found[:, None, :], exact[:, :, None])
    return np.asarray(np.fmin.reduce(distances, axis=2)[~np.isnan(exact)])
