"""A beam's weights and filter on integers, which define the bits of the C and the Verilog; and
on floats."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.beam.plan import LONGEST_SHIFT, STEERING_BITS, BeamPlan
from rotarray.blocks.cholesky.model import Pivots
from rotarray.blocks.cholesky.plan import FACTOR, SUM_FRACTION
from rotarray.blocks.covariance.triangle import Triangle
from rotarray.fixed.formats import join_parts, split_parts

Array = NDArray[Any]


class Weights(NamedTuple):
    words: Array
    """[window, channel, part]"""
    shift: Array
    """[window]: from the filter's sum to its output. Floats have none."""


def weight_codes(plan: BeamPlan, factors: Array, steering: Array) -> Weights:
    """From each window's Cholesky factor [window, word], and a [channel, part]."""
    lower = Triangle(plan.channels, plan.parts).unpack(factors)
    pivots = [Pivots(lower[:, row, row, 0] ** 2) for row in range(plan.channels)]
    vector = np.zeros((len(factors), plan.channels, plan.parts), np.int64)

    raised = steering << (SUM_FRACTION - (STEERING_BITS - 1) - plan.forward_shift)
    for row, pivot in enumerate(pivots):
        known = _dot(lower[:, row, :row], vector[:, :row], conjugates=False)
        vector[:, row] = pivot.divide(raised[row] - known)
    gain = Pivots(np.square(vector).sum(axis=(1, 2)))
    vector = gain.divide(vector << (FACTOR.fraction - 1))

    for row, pivot in reversed(list(enumerate(pivots))):
        known = _dot(lower[:, row + 1 :, row], vector[:, row + 1 :], conjugates=True)
        own = vector[:, row] << (FACTOR.fraction - plan.backward_shift)
        vector[:, row] = pivot.divide(own - known)
    scale = Pivots(np.square(vector).sum(axis=(1, 2)))
    scale.inverse = gain.inverse
    words = scale.divide(vector << (FACTOR.fraction - 1))

    words = np.minimum(
        (words + (1 << (plan.weight_shift - 1))) >> plan.weight_shift, plan.weight.max_code
    )
    shift = plan.shift_offset - gain.exponent + scale.exponent
    return Weights(words, np.clip(shift, 1, LONGEST_SHIFT))


def weight_floats(plan: BeamPlan, factors: Array, steering: Array) -> Weights:
    """The same by LAPACK."""
    lower = join_parts(Triangle(plan.channels, plan.parts).unpack(factors))
    forward = np.linalg.solve(lower, join_parts(steering)[:, None])
    power = np.maximum(np.square(np.abs(forward)).sum(axis=1), np.finfo(float).tiny)
    weights = np.linalg.solve(lower.conj().swapaxes(1, 2), forward)[..., 0] / power
    return Weights(split_parts(weights, plan.parts), np.zeros(len(factors), np.int64))


def _dot(left: Array, right: Array, *, conjugates: bool) -> Array:
    """[row, term, part] by [row, term, part] as [row, part], at full width."""
    products = np.einsum("rtp,rtq->pqr", left, right)
    if left.shape[-1] == 1:
        return np.asarray(products[0].T)
    sign = -1 if conjugates else 1
    parts = [products[0, 0] - sign * products[1, 1], products[0, 1] + sign * products[1, 0]]
    return np.stack(parts, axis=-1)


class BeamFilter:
    """wᴴx for each snapshot, with each window's weights from one hop after its end."""

    def __init__(self, plan: BeamPlan, hop: int, *, exact: bool) -> None:
        self._plan, self._hop, self._exact = plan, hop, exact
        words: Array
        words, shift = plan.first_weights
        if exact:
            steering = plan.default_steering
            words = split_parts(steering / np.vdot(steering, steering).real, plan.parts)
        self._weights = Weights(np.stack([words, words]), np.array([shift, shift]))
        """Of the present hop and the next."""
        self._position = 0

    def push(self, samples: Array, factors: Array, steering: Array) -> Array:
        """[snapshot, part], given the factors of the windows that end in `samples`."""
        plan, samples = self._plan, np.asarray(samples, self._weights.words.dtype)
        fresh = (weight_floats if self._exact else weight_codes)(plan, factors, steering)
        words, shifts = (np.concatenate(pair) for pair in zip(self._weights, fresh, strict=True))
        hops = (self._position + np.arange(len(samples))) // self._hop
        self._weights = Weights(words[-2:], shifts[-2:])
        self._position = (self._position + len(samples)) % self._hop

        sums = _dot(words[hops], samples, conjugates=True)
        if self._exact:
            return sums
        rounded = ((sums >> (shifts[hops, None] - 1)) + 1) >> 1
        return np.asarray(np.clip(rounded, plan.output.min_code, plan.output.max_code))
