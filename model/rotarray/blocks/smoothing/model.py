"""The bits of spatial smoothing, and the same on matrices of floats."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.smoothing.plan import SCALE, SmoothingPlan
from rotarray.fixed.formats import join_parts, split_parts

Array = NDArray[Any]


def smooth(plan: SmoothingPlan, words: Array) -> Array:
    """[window, word] covariances, as codes or floats, to those of the subarrays' sum."""
    matrices = plan.covariance.triangle.unpack(words, hermitian=True)
    if words.dtype.kind == "f":
        return plan.triangle.pack(split_parts(smooth_floats(plan, join_parts(matrices)), 2))
    # In two halves, since a word times a scale can pass 64 bits.
    high, low = (
        _sum_of_subarrays(plan, _scaled(half, plan.scales))
        for half in np.divmod(matrices, 1 << SCALE.fraction)
    )
    rows, columns, _ = plan.triangle.places
    return np.asarray(high + (low >> SCALE.fraction) + plan.loading * (rows == columns))


def _scaled(matrices: Array, scales: Array) -> Array:
    (re, im), (scale_re, scale_im) = np.moveaxis(matrices, -1, 0), np.moveaxis(scales, -1, 0)
    return np.stack([re * scale_re - im * scale_im, im * scale_re + re * scale_im], axis=-1)


def _sum_of_subarrays(plan: SmoothingPlan, matrices: Array) -> Array:
    """An entry's backward term is its mirror image in the anti-diagonal."""
    rows, columns, parts = plan.triangle.places
    starts, last = np.arange(plan.subarrays)[:, None], plan.length - 1
    forward = matrices[:, starts + rows, starts + columns, parts]
    backward = matrices[:, starts + last - columns, starts + last - rows, parts]
    return np.asarray((forward + backward).sum(axis=1))


def smooth_floats(plan: SmoothingPlan, grams: Array) -> Array:
    """Σ (C_p + J·C_p*·J) of complex [window, row, column] matrices, as the textbooks write it."""
    level = plan.corrections[:, None] * grams * plan.corrections.conj()
    forward = sum(level[:, p : p + plan.length, p : p + plan.length] for p in range(plan.subarrays))
    return np.asarray(forward + np.flip(forward, (1, 2)).conj())
