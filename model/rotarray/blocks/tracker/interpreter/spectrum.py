"""The singular values of an SVD design, kept in rising order, and the sources among them."""

from typing import Any

import numpy as np

from rotarray.blocks.tracker.jacobi_plan import WEIGHT_FRACTION
from rotarray.design.schema import MAX_CHANNELS
from rotarray.fixed.jit import Array, Constants, fixed_or_float, kernel
from rotarray.fixed.rotations import hyperbolic_norm, store_norm
from rotarray.fixed.words import get

BY_THRESHOLD, BY_RATIOS = -1, -2
"""What `sources` holds when it is no fixed number."""

SETTINGS = np.dtype(
    [(name, np.int64) for name in ("block_shift", "value_shift", "sources")]
    + [(name, np.int64) for name in ("floor_shift", "margin_shift")]
    + [("weights", np.int64, MAX_CHANNELS), ("loading", np.float64), ("floor", np.float64)]
)
"""From the `JacobiPlan`. The last two are codes, or floats, as the machine's words are."""


@kernel
def clear(values: Array, order: Array) -> None:
    """What stands until a window is complete."""
    for k in range(len(values)):
        values[k], order[k] = 0, k


@kernel
def measure(
    factor: Array, k: int, values: Array, order: Array, settings: Any, constants: Constants
) -> bool:
    """Sort √(|R[k, k]|² − λ²) into the first k values, above any that equal it."""
    word = values.dtype.type
    loading = (word(settings.loading), word(0))
    norm, weak = hyperbolic_norm(get(factor[k], k), loading, factor.shape[2] == 2, constants)
    (value, _), clipped = store_norm(word(0) if weak else norm, constants)
    place = k
    while place > 0 and values[place - 1] > value:
        values[place], order[place] = values[place - 1], order[place - 1]
        place -= 1
    values[place], order[place] = value, k
    return clipped


@kernel
def count(values: Array, threshold: Any, settings: Any) -> tuple[int, bool]:
    """The rank, and whether the sources may fill every channel."""
    if settings.sources == BY_RATIOS:
        return _count_by_ratios(values, settings)
    if settings.sources != BY_THRESHOLD:
        return settings.sources, False
    rank = 0
    for value in values:
        rank += value > threshold
    return rank, False


@kernel
def _count_by_ratios(values: Array, settings: Any) -> tuple[int, bool]:
    """From the weakest up, a value joins the noise unless it stands out from that below it."""
    channels = len(values)
    floor = values.dtype.type(settings.floor) + _shifted(values[-1], settings.floor_shift)
    margin = _shifted(floor, settings.margin_shift)
    total = floor * 0
    dead = noise = 0
    for k in range(channels):
        held = max(values[k], floor)
        size = _shifted(held, settings.value_shift)
        tested = _shifted(held - margin, settings.value_shift)
        if noise and _weighed(tested * tested, settings.weights[noise - 1]) > total:
            if values[k - 1] > floor or 2 * k >= channels:
                break
            # A few values at the floor are dead channels: the noise begins above them.
            dead, noise, total = k, 0, floor * 0
        total += size * size
        noise += 1
    crowded = noise == 1
    return channels - dead - (0 if dead and crowded else noise), crowded


def _shifted_fixed(value: Any, shift: int) -> Any:
    return value >> shift


def _shifted_float(value: Any, shift: int) -> Any:
    return value * 0.5**shift


_shifted = fixed_or_float(_shifted_fixed, _shifted_float)


def _weighed_fixed(power: Any, weight: int) -> Any:
    low = power & ((1 << WEIGHT_FRACTION) - 1)
    return (power >> WEIGHT_FRACTION) * weight + (low * weight >> WEIGHT_FRACTION)


def _weighed_float(power: Any, weight: int) -> Any:
    return power * weight / (1 << WEIGHT_FRACTION)


_weighed = fixed_or_float(_weighed_fixed, _weighed_float)
