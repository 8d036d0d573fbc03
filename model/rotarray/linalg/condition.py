"""Compiled estimates of the smallest singular value of the leading block of a lower triangle.

The block's order is the length of the vector. A singular block is no special case.
"""

from typing import Any

import numpy as np

from rotarray.linalg.vectors import (
    Index,
    add_conjugate,
    dot,
    inner,
    norm,
    scale_vector,
    size,
    squared,
)
from rotarray.support.arguments import Array
from rotarray.support.compiled import compiled


@inner
def _divide(x: Array, i: int, pivot: Any) -> None:
    """x[i] /= pivot, after shrinking all of x if the quotient would exceed 1."""
    top, bottom = size(x[i]), size(pivot)
    if top < bottom:
        x[i] /= pivot
    elif top == 0:
        scale_vector(x, 0.0)
        x[i] = 1
    else:
        quotient = x[i] / top / (pivot / bottom) if bottom > 0 else x[i] / top
        scale_vector(x, float(bottom) / top)
        x[i] = quotient


@compiled
def solve_direction(L: Array, x: Array) -> None:
    """x ← L⁻¹x, normalised."""
    for i in range(len(x)):
        x[i] -= dot(x[:i], L[i])
        _divide(x, i, L[i, i])
    scale_vector(x, 1 / norm(x))


@inner
def solve_adjoint_direction(L: Array, x: Array) -> None:
    """x ← L⁻ᴴx, normalised."""
    for i in range(len(x) - 1, -1, -1):
        _divide(x, i, np.conj(L[i, i]))
        add_conjugate(x, -x[i], L[i, :i])
    scale_vector(x, 1 / norm(x))


@inner
def multiply_adjoint(L: Array, u: Array, first: Index, v: Array) -> float:
    """v ← Lᴴu, taking the entries of u before `first` as zero. Returns ‖v‖."""
    for j in range(len(v)):
        v[j] = 0
    for i in range(first, len(u)):
        add_conjugate(v, u[i], L[i, : i + 1])
    return norm(v)


@compiled
def fill_start(x: Array) -> None:
    """A fixed start for an iteration. The papers' vector of ones misses every odd vector."""
    for i in range(len(x)):
        x[i] = np.sin((i + 1.0) ** 2)
    scale_vector(x, 1 / norm(x))


@inner
def ccvl(L: Array, y: Array, p: Array) -> None:
    """Cline, Conn and Van Loan's look-behind estimate y of the last right singular vector.

    Solves L·y = d, choosing the unit vector d an entry at a time: d ← (s·d, c), with (c, s) the
    pair that most enlarges y and the partial sums p of the equations still to come, each divided
    by its pivot. Here y stays a unit vector and `sigma` is 1/‖y‖, so nothing can overflow.
    """
    k = len(y)
    largest = 1e-300
    for i in range(k):
        largest = max(largest, norm(L[i, : i + 1]))
    unit, floor, sigma = 1 / largest, 1e-18, 1.0
    for i in range(k):  # Until its turn comes, y[i] holds the weight of equation i.
        p[i], y[i] = 0, 1 / max(squared(L[i, i] * unit), floor * floor)
    for i in range(k):
        pivot, known = L[i, i] * unit, p[i]
        if size(pivot) < floor:
            pivot = floor
        later = range(np.uintp(i + 1), np.uintp(k))
        # The Gram matrix of what s and c each contribute, times the pivot.
        ss = squared(known) + (squared(pivot) if i else 0.0)
        sc, cc = -np.conj(known) * 1.0, 1.0
        for j in later:
            weight, from_c = y[j].real, L[j, np.uintp(i)] * unit
            from_s = pivot * p[j] - from_c * known
            ss += weight * squared(from_s)
            sc += weight * np.conj(from_s) * from_c
            cc += weight * squared(from_c)
        s, c = _dominant_vector(ss, sc * sigma, cc * sigma * sigma)
        entry = c * sigma - s * known
        inverse = 1 / np.sqrt(squared(entry) + (squared(s * pivot) if i else 0.0))
        old, new = s * pivot * inverse, entry * inverse
        scale_vector(y[:i], old)
        y[i] = new
        for j in later:
            p[j] = old * p[j] + L[j, np.uintp(i)] * unit * new
        sigma *= np.sqrt(squared(pivot)) * inverse


@inner
def _dominant_vector(a: float, b: Any, d: float) -> tuple[Any, Any]:
    """The dominant unit eigenvector of [[a, b], [b̄, d]], which is positive semidefinite."""
    unit = 1 / (a + d)
    a, b, d = a * unit, b * unit, d * unit
    lead = abs(a - d) / 2 + np.sqrt((a - d) ** 2 / 4 + squared(b))
    if lead == 0:
        return b, b + 1
    inverse = 1 / np.sqrt(lead * lead + squared(b))
    if a >= d:
        return lead * inverse, np.conj(b) * inverse
    return b * inverse, lead * inverse


@inner
def inverse_iteration(L: Array, u: Array, steps: int) -> None:
    """Improve the estimate u of the last left singular vector."""
    for _ in range(steps):
        solve_direction(L, u)
        solve_adjoint_direction(L, u)


@compiled
def smallest(L: Array, u: Array, work: Array, use_ccvl: bool, steps: int) -> float:
    """Set u to the last left singular vector's estimate; return ‖Lᴴu‖, which is at least σ_min."""
    if use_ccvl:
        ccvl(L, u, work)
        solve_adjoint_direction(L, u)
    else:
        fill_start(u)
    inverse_iteration(L, u, steps)
    return multiply_adjoint(L, u, np.intp(0), work)
