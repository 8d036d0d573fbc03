"""The low-rank algorithms of UTV Tools, section 3.2: peel off the large singular values."""

from typing import NamedTuple

import numpy as np

from rotarray.linalg.deflation import is_near
from rotarray.linalg.dense import frobenius
from rotarray.linalg.estimators import largest
from rotarray.linalg.rotations import Factors, gather_up
from rotarray.linalg.vectors import add_multiple
from rotarray.support.arguments import Array
from rotarray.support.compiled import compiled


class Peeling(NamedTuple):
    """When to stop, and how hard to work. A fixed rank is `lowest` with an infinite `tol`."""

    tol: float
    lowest: int
    estimator: str
    iterations: int
    refinements: int
    closer_look: int = 0
    """More steps for an estimate that is `is_near` the tolerance."""


def peel(f: Factors, how: Peeling, *, triangular: bool) -> int:
    """Move the dominant left vector of the trailing block into its first row, while it is large.

    A warm start has a triangular L, kept so by rotations. A cold start has any L, and reflections
    make it block triangular. Returns the rank.
    """
    reveal = _rotate_to_front if triangular else _reflect_to_front
    most: int = min(f.L.shape)
    for k in range(most):
        block = f.L[k:, k:]
        estimate = largest(block, how.estimator, how.iterations)
        if how.closer_look and is_near(estimate.value, how.tol):
            estimate = largest(block, how.estimator, how.iterations + how.closer_look)
        if k >= how.lowest and estimate.value <= how.tol:
            return k
        reveal(f, k, estimate.u)
        for _ in range(how.refinements):
            reveal(f, k, largest(block, how.estimator, how.iterations, resume=True).u)
    return most


def _rotate_to_front(f: Factors, k: int, u: Array) -> None:
    gather_up(f, np.concatenate([np.zeros(k, u.dtype), u]), k)


def _reflect_to_front(f: Factors, k: int, u: Array) -> None:
    L, Uh, Vh = f.L[k:], f.Uh[k:], f.Vh[k:]
    left = _reflector(u)
    _subtract_outer(L, left, left.conj() @ L)
    _subtract_outer(Uh, left, left.conj() @ Uh)
    right = _reflector(L[0, k:].conj())
    _subtract_outer(L, L[:, k:] @ right, np.pad(right.conj(), (k, 0)))
    _subtract_outer(Vh, right, right.conj() @ Vh)
    L[0, k + 1 :] = 0


def _reflector(x: Array) -> Array:
    """The h for which (I − hhᴴ)·x is a multiple of e₁."""
    length = frobenius(x)
    if length < np.finfo(x.dtype).tiny:
        return np.zeros_like(x)
    h = x / length
    lead = float(abs(h[0]))
    h[0] += np.sign(h[0]) if lead else 1
    reflector: Array = h / (1 + lead) ** 0.5
    return reflector


@compiled
def _subtract_outer(M: Array, column: Array, row: Array) -> None:
    for i in range(len(M)):
        add_multiple(M[i], -column[i], row)
