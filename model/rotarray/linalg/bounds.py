"""A-posteriori bounds on the distance from a decomposition's subspaces to the SVD's."""

import math
from typing import NamedTuple

from rotarray.linalg.dense import epsilon, frobenius, singular_values, spectral_norm
from rotarray.support.arguments import Array


class SubspaceBounds(NamedTuple):
    """Bounds on the sine of the largest angle to the SVD's numerical range and null space.

    An upper bound of 1, or a lower bound of 0, says nothing.
    """

    range: float
    null_space: float
    range_lower: float = 0.0
    null_space_lower: float = 0.0

    def transposed(self) -> "SubspaceBounds":
        """The bounds for the adjoint matrix."""
        return SubspaceBounds(self.null_space, self.range, self.null_space_lower, self.range_lower)


def rounding_bounds(middle: Array) -> SubspaceBounds:
    """The bounds at rank 0, where rounding is the only error."""
    return SubspaceBounds(_relative_rounding(middle), _relative_rounding(middle))


def _relative_rounding(middle: Array) -> float:
    """An allowance for rounding, which the theorems leave out. An estimate, not a proof."""
    return 32 * math.sqrt(max(middle.shape)) * epsilon(middle)


def _backward_error(middle: Array) -> float:
    return _relative_rounding(middle) * frobenius(middle)


def leading_minimum(middle: Array, k: int) -> float:
    """σ_min of the leading k × k block."""
    return float(singular_values(middle[:k, :k])[-1])


def ulv_bounds(L: Array, k: int) -> SubspaceBounds:
    """Theorem 1 of UTV Tools, for L = [[L_k, 0], [H, E]]."""
    if k == 0:
        return rounding_bounds(L)
    sigma, H, E = leading_minimum(L, k), spectral_norm(L[k:, :k]), spectral_norm(L[k:, k:])
    if sigma <= E:
        return SubspaceBounds(1.0, 1.0)
    rounding = _backward_error(L) / (sigma - E)
    coupling = H / (sigma - E)
    return SubspaceBounds(
        range=min(1.0, coupling * (sigma / (sigma + E)) + rounding),
        null_space=min(1.0, coupling * (E / (sigma + E)) + rounding),
        range_lower=max(0.0, H / (2 * spectral_norm(L)) - rounding),
    )


def residual_bounds(middle: Array, residual: float, gap: float) -> SubspaceBounds:
    """sin θ ≤ residual/gap, for both subspaces."""
    bound = min(1.0, (residual + _backward_error(middle)) / gap) if gap > 0 else 1.0
    return SubspaceBounds(bound, bound)
