"""When to count sources from the singular values alone, in place of a threshold."""

import numpy as np

from rotarray.linalg.source_count import DEFAULT_FALSE_ALARM, count_rows, source_ratios
from rotarray.support.arguments import Array
from rotarray_flow.jobs.init.separation import Separation
from rotarray_flow.jobs.init.spectrum import Spectrum, decibels

MOVING_NOISE_DB = 4.0

_PIECES = 12
_FEWEST_WINDOWS = 48


def can_count(spectrum: Spectrum) -> bool:
    """The rule takes the snapshots for independent, and needs noise in every direction."""
    has_noise = not spectrum.null_directions
    return has_noise and spectrum.oversampling == 1 and spectrum.length > spectrum.channels


def counts(spectrum: Spectrum, *, is_complex: bool) -> Array:
    ratios = source_ratios(spectrum.channels, spectrum.length, is_complex, DEFAULT_FALSE_ALARM)
    return count_rows(spectrum.values, ratios)[0]


def reason_to_count(found: Separation, *, is_complex: bool) -> str | None:
    """Why no threshold would serve, if none would."""
    spectrum = found.spectrum
    if not can_count(spectrum):
        return None
    if found.is_faint:
        return "a threshold would lie so near the noise that a small change of gain breaks it"
    if spectrum.at[-1] < _FEWEST_WINDOWS * spectrum.length:
        return None
    piece = spectrum.at * _PIECES // (spectrum.at[-1] + 1)
    floors = [np.median(spectrum.values[piece == each, -1]) for each in np.unique(piece)]
    change_db = float(decibels(max(floors) / max(min(floors), np.finfo(float).tiny)))
    by_threshold = spectrum.ranks(found.choice.threshold)
    by_count = counts(spectrum, is_complex=is_complex)
    is_better = np.mean(by_count != by_threshold) > 0.05 and by_count.std() < by_threshold.std()
    if change_db > MOVING_NOISE_DB and is_better:
        return f"the noise level changes by {change_db:.0f} dB, which no one threshold follows"
    return None
