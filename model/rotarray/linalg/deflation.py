"""The high-rank algorithms of UTV Tools, section 3.1: peel off the small singular values."""

from typing import NamedTuple

import numpy as np

from rotarray.linalg.condition import inverse_iteration, multiply_adjoint, smallest
from rotarray.linalg.rotations import Factors, gather_down, refine_row
from rotarray.linalg.vectors import inner, norm
from rotarray.support.compiled import compiled


class Deflation(NamedTuple):
    """When to stop, and how hard to work. A fixed rank is `lowest` with an infinite `tol`."""

    tol: float
    lowest: int
    use_ccvl: bool
    iterations: int
    refine_by_qr: bool
    refinements: int
    refine_above: float
    closer_look: int = 0
    """More steps for an estimate that is `is_near` the tolerance."""


@inner
def is_near(estimate: float, tol: float) -> bool:
    """Whether an estimate's error, or its vector's, could change the rank."""
    return tol / 2 < estimate < tol * 2


@compiled
def deflate(f: Factors, k: int, how: Deflation) -> int:
    """Shrink the leading k × k block of L until its σ_min exceeds the tolerance; return its order.

    Stewart's form refines a revealed row by QR steps; the alternative form estimates it again.
    """
    L = f.L
    vector, work = np.empty(k, L.dtype), np.empty(k, L.dtype)
    while k > how.lowest:
        u = vector[:k]
        estimate = smallest(L, u, work[:k], how.use_ccvl, how.iterations)
        if how.closer_look and is_near(estimate, how.tol):
            inverse_iteration(L, u, how.closer_look)
            estimate = multiply_adjoint(L, u, np.intp(0), work[:k])
        if estimate > how.tol:
            break
        gather_down(f, u)
        k -= 1
        for _ in range(how.refinements):
            if norm(L[k, :k]) <= how.refine_above:
                break
            if how.refine_by_qr:
                refine_row(f, k)
            else:
                inverse_iteration(L, u, max(how.iterations, 1))  # Gathering left u = e_k.
                gather_down(f, u)
    return k
