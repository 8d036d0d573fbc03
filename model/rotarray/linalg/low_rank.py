"""The low-rank algorithms of UTV Tools, section 3.2: peel off the large singular values."""

from typing import NamedTuple

import numpy as np

from rotarray.linalg.arguments import Array
from rotarray.linalg.dense import frobenius
from rotarray.linalg.estimators import largest
from rotarray.linalg.rotations import Factors, gather_up


class Peeling(NamedTuple):
    """When to stop, and how hard to work. A fixed rank is `lowest` with an infinite `tol`."""

    tol: float
    lowest: int
    estimator: str
    iterations: int
    refinements: int


def peel(f: Factors, how: Peeling, *, triangular: bool) -> int:
    """Move the dominant left vector of the trailing block into its first row, while it is large.

    A warm start has a triangular L, kept so by rotations. A cold start has any L, and reflections
    make it block triangular. Returns the rank.
    """
    reveal = _rotate_to_front if triangular else _reflect_to_front
    for k in range(min(f.L.shape)):
        block = f.L[k:, k:]
        estimate = largest(block, how.estimator, how.iterations)
        if k >= how.lowest and estimate.value <= how.tol:
            return k
        reveal(f, k, estimate.u)
        for _ in range(how.refinements):
            reveal(f, k, largest(block, how.estimator, how.iterations, resume=True).u)
    return min(f.L.shape)


def _rotate_to_front(f: Factors, k: int, u: Array) -> None:
    gather_up(f, np.concatenate([np.zeros(k, u.dtype), u]), k)


def _reflect_to_front(f: Factors, k: int, u: Array) -> None:
    left = _reflector(u)
    _reflect(f.L[k:], left)
    _reflect(f.Uh[k:], left)
    right = _reflector(f.L[k, k:].conj())
    _reflect(f.L[k:, k:].T, right.conj())
    _reflect(f.Vh[k:], right)
    f.L[k, k + 1 :] = 0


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


def _reflect(rows: Array, h: Array) -> None:
    # In the layout of `rows`, which is a transposed view for a reflection from the right.
    rows -= np.multiply(h[:, np.newaxis], h.conj() @ rows, out=np.empty_like(rows))
