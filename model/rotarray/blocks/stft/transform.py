"""The bits of the transform."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.stft.plan import COSINE, GUARD_BITS, StftPlan

Array = NDArray[Any]


def transform(plan: StftPlan, frames: Array) -> Array:
    """[frame, band, channel, part] bins of [frame, channel, sample] codes."""
    taper = (1 << COSINE.fraction) - plan.cosines
    padded = np.pad(frames, ((0, 0), (0, plan.channels % 2), (0, 0)))
    words = _rounded(padded * taper, plan.taper_shift)[..., _reversed_indices(plan.stages)]
    re, im = words[:, 0::2], words[:, 1::2]
    for stage in range(plan.stages):
        re, im = _butterflies(plan, re, im, 1 << stage)

    # With Z = X + jY for real x and y: 2·X[k] = Z[k] + Z*[−k], and 2j·Y[k] = Z[k] − Z*[−k].
    up = np.array(plan.bins)
    first = np.stack([re[..., up] + re[..., -up], im[..., up] - im[..., -up]], axis=-1)
    second = np.stack([im[..., up] + im[..., -up], re[..., -up] - re[..., up]], axis=-1)
    both = np.stack([first, second], axis=2).reshape(len(frames), 2 * plan.pairs, len(up), 2)
    return _rounded(both[:, : plan.channels], GUARD_BITS).swapaxes(1, 2)


def _butterflies(plan: StftPlan, re: Array, im: Array, half: int) -> tuple[Array, Array]:
    """(a, b) ← ((a + w·b) / 2, (a − w·b) / 2) for words `half` apart."""
    turns = np.arange(half) * (plan.hop // half)
    cosine, minus_sine = plan.cosines[turns], plan.cosines[turns + plan.size // 4]
    (a_re, b_re), (a_im, b_im) = (
        np.moveaxis(part.reshape(*part.shape[:2], plan.hop // half, 2, half), 3, 0)
        for part in (re, im)
    )

    def halves(a: Array, turned: Array) -> Array:
        widened = a << COSINE.fraction
        sums = np.stack([widened + turned, widened - turned], axis=3)
        return _rounded(sums, COSINE.fraction + 1).reshape(re.shape)

    return (
        halves(a_re, b_re * cosine - b_im * minus_sine),
        halves(a_im, b_im * cosine + b_re * minus_sine),
    )


def _reversed_indices(bits: int) -> Array:
    return np.arange(1 << bits).reshape((2,) * bits).T.ravel()


def _rounded(codes: Array, shift: int) -> Array:
    return (codes + (1 << (shift - 1))) >> shift if shift > 0 else codes << -shift
