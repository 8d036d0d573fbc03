"""How far the largest eigenvalue of white noise's covariance stands out from the others.

The chance that it passes a level is very nearly the mean number of eigenvalues that do; for real
data, of those with alternating signs (the Euler characteristic). That density is a polynomial
times a gamma density. The eigenvalues' shares of the trace do not depend on the trace, so each
gamma term becomes a beta term for a share. Nothing is simulated, so the figures are the same
on every machine.
"""

import math
from decimal import Decimal, localcontext
from functools import cache
from itertools import accumulate

from scipy.optimize import brentq
from scipy.special import betaincc

_FARTHEST, _SEARCH_STEP = 9.0, 0.25
"""The search comes down from this far above √n + √p, the largest singular value's usual place."""


@cache
def noise_ratio(channels: int, snapshots: int, is_complex: bool, chance: float) -> float:
    """The ratio of the largest eigenvalue to the sum of the others that noise passes by `chance`.

    The noise is Gaussian and white, with 2 ≤ `channels` ≤ `snapshots`.
    """
    with localcontext() as context:
        # The terms alternate, and cancel to about this many digits.
        context.prec = 40 + math.ceil(2 * channels * math.log10(snapshots))
        tail = _LargestShare(channels, snapshots, is_complex)

        def share(distance: float) -> float:
            value = math.sqrt(snapshots) + math.sqrt(channels) + distance
            return min(value**2 / (snapshots * channels), 1.0)

        distance = _FARTHEST
        while tail(share(distance)) < chance:
            distance -= _SEARCH_STEP
        low, high = share(distance), share(distance + _SEARCH_STEP)
        level = float(brentq(lambda u: tail(u) - chance, low, high, xtol=1e-15))
    return level / (1 - level) if level < 1 else math.inf


class _LargestShare:
    """P(λ₁/trace > u) = Σ w_j·P(Beta(s + j, N − s − j) > u), for p channels and n snapshots."""

    def __init__(self, p: int, n: int, is_complex: bool) -> None:
        per_entry = Decimal(1) if is_complex else Decimal("0.5")
        self._shape, self._total = per_entry * (n - p + 1), per_entry * n * p
        coefficients, log_scale = (_complex_density if is_complex else _real_density)(p, n)
        moment = Decimal(log_scale + math.lgamma(self._shape)).exp()
        weights = []
        for power, coefficient in enumerate(coefficients):
            weights.append(coefficient * moment)
            moment *= self._shape + power
        self._weight, *self._later_weights = list(accumulate(reversed(weights)))[::-1]

    def __call__(self, share: float) -> float:
        if share >= 1:
            return 0.0
        a, b = float(self._shape), float(self._total - self._shape)
        # One beta tail differs from the next by a binomial term.
        log_choices = math.lgamma(a + b) - math.lgamma(a + 1) - math.lgamma(b)
        term = Decimal(log_choices + a * math.log(share) + (b - 1) * math.log1p(-share)).exp()
        odds = Decimal(share) / (1 - Decimal(share))
        chance = self._weight * Decimal(float(betaincc(a, b, share)))
        for step, weight in enumerate(self._later_weights, 1):
            chance += weight * term
            term *= odds * (self._total - self._shape - step) / (self._shape + step)
        return float(chance)


def _real_density(p: int, n: int) -> tuple[list[Decimal], float]:
    """The mean characteristic polynomial of a Wishart matrix one smaller, and its log scale."""
    falling = [math.comb(p - 1, j) * math.perm(n - 1, j) * Decimal("-0.5") ** j for j in range(p)]
    return falling[::-1], math.log(math.pi) / 2 - math.lgamma(p / 2) - math.lgamma(n / 2)


def _complex_density(p: int, n: int) -> tuple[list[Decimal], float]:
    """The Laguerre kernel on its diagonal, by Christoffel and Darboux, and its log scale."""
    coefficients = [0] * (2 * p - 1)
    for weight, first, second in ((p, p - 1, p - 1), (1 - p, p, p - 2)):
        right = _laguerre(second, n - p + 1)
        for i, x in enumerate(_laguerre(first, n - p)):
            for j, y in enumerate(right):
                coefficients[i + j] += weight * x * y
    return [Decimal(each) for each in coefficients], -math.lgamma(n) - math.lgamma(p)


def _laguerre(degree: int, order: int) -> list[int]:
    """degree! times the generalised Laguerre polynomial, from the constant term up."""
    return [
        (-1) ** j * math.comb(degree, j) * math.perm(degree + order, degree - j)
        for j in range(degree + 1)
    ]
