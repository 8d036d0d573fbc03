"""What a look at the whole recording gives: its sources, and the doubts about them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rotarray.doa import Geometry
from rotarray.support.arguments import Array

_SURE = 12.0
"""A log-likelihood ratio that chance hardly ever reaches."""
_OFF = 1e-3
"""A source this far under its level counts as off."""


class Source(NamedTuple):
    """One source of a whole recording."""

    angle: float
    level_db: float
    """While it is on, relative to the strongest source."""
    fit: float
    """How well it fits the array, from 0 to 1."""
    first: int
    last: int
    """The samples between which it is on, at least at times."""


class Activity(NamedTuple):
    power: float
    first: int
    last: int


@dataclass(frozen=True, eq=False)
class Survey:
    sources: tuple[Source, ...]
    """The strongest first."""
    geometry: Geometry
    """Of the live channels, with the elevation that was found."""
    live: Array
    """The channels that work."""
    gains: Array
    """Of those channels: the given ones, times what the recording shows."""
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = ()
    echoes: int = 0
    """Sources that are copies of others, and so add nothing to a rank."""
    steady: int = 0
    """Sounds that overlap throughout."""


def listed(found: Iterable[tuple[float, float, Activity]]) -> tuple[Source, ...]:
    """Sources from their angles, fits and activities."""
    ordered = sorted(found, key=lambda entry: -entry[2].power)
    return tuple(
        Source(float(angle), 10 * math.log10(power / ordered[0][2].power), float(fit), first, last)
        for angle, fit, (power, first, last) in ordered
    )


def activity_of(
    powers: Array, noise: float, edges: Array, independent: Array, least_power: float
) -> Activity:
    """When a source is on, from a beam's mean power in the stretches between `edges`.

    `noise` is the beam's power without the source, and `independent` each stretch's count of
    independent samples. Each end is where Page's cumulative sum first turns for good.
    """
    excess = powers - noise
    energy = excess * np.diff(edges)
    is_on = excess > noise * (5 / np.sqrt(independent) + 8 / independent)
    is_strong = bool(is_on.any() and energy[is_on].sum() > energy.sum() / 2)
    level = float(np.average(excess[is_on], weights=energy[is_on])) if is_strong else least_power
    for _ in range(1 if is_strong else 3):
        off = noise + _OFF * level
        on = off + level
        evidence = independent * (powers * (1 / off - 1 / on) - math.log(on / off))
        first, end = _onset(evidence), len(evidence) - _onset(evidence[::-1])
        first, end = (first, end) if first < end else (0, len(evidence))
        if not is_strong:
            level = max(float(energy[first:end].sum() / (edges[end] - edges[first])), least_power)
    return Activity(level, int(edges[first]), int(edges[end]) - 1)


def _onset(evidence: Array) -> int:
    sums = np.concatenate([[0.0], np.cumsum(evidence)])
    has_risen = sums - np.minimum.accumulate(sums) > _SURE
    start = int(sums[: int(has_risen.argmax()) + 1].argmin())
    return start if sums[start] < -_SURE / 2 else 0


def misfit_text(fit: float, swaps: Iterable[str], *, has_gains: bool, is_sound: bool) -> str:
    calibration = "gains that no longer hold" if has_gains else "no calibration"
    places = "wrong positions" if is_sound else "wrong positions or spacing"
    others = "a very live room" if is_sound else "more sources than channels"
    hints = "; or ".join(swaps)
    return (
        f"the data do not fit the array (fit {fit:.2f}), so the directions may be wrong. Likely "
        f"causes: {calibration}, swapped channels, {places}, or {others}. "
        f"{f'They would fit with {hints}. ' if hints else ''}"
        "Check the cables and the geometry; then record one source at a known angle, run "
        "`rotarray calibrate REC --angle A --out gains.csv`, and give --gains gains.csv."
    )
