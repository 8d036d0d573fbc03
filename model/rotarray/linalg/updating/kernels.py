"""Compiled steps that add or remove one row (UTV Tools, sections 4 and 5.2).

In each, the left factor is widened by one unit column whose adjoint is `extra`, and the middle
factor by one row. The rotations leave that pair with nothing that the result needs.

Adding takes the row's conjugated coordinates w. Removing takes the row's column p of Uᴴ and its
entry rho of `extra`, with ‖p‖² + |rho|² = 1. Both overwrite their vectors, and return the order of
a leading block that holds every large entry.
"""

from typing import Any

import numpy as np

from rotarray.linalg.condition import multiply_adjoint
from rotarray.linalg.deflation import Deflation, deflate
from rotarray.linalg.rotations import Factors, gather_left, gather_up, givens, rotate
from rotarray.linalg.vectors import add_multiple, dot, inner, norm, scale_vector, vdot
from rotarray.support.arguments import Array
from rotarray.support.compiled import compiled

_POWER_STEPS = 3


@compiled
def add_to_ulv(f: Factors, k: int, w: Array, extra: Array) -> int:
    """Stewart's update: the new row's noise part is gathered first, so it enlarges one row only."""
    gather_left(f, w, k)
    k = min(k + 1, len(w))
    _conjugate(w)
    for j in range(k - 1, -1, -1):
        c, s = givens(f.L[j, j], w[j])
        rotate(f.L[j, : j + 1], w[: j + 1], c, s)
        rotate(f.Uh[j], extra, c, s)
    return k


@compiled
def add_to_urv(f: Factors, k: int, w: Array, extra: Array) -> int:
    """The same for R = Lᴴ, to which a new row of R is a new column."""
    gather_up(f, w, k)
    for j in range(len(w)):
        c, s = givens(f.L[j, j], w[j])
        rotate(f.L[j:, j], w[j:], c, s)
        rotate(f.Vh[j], extra, np.conj(c), np.conj(s))
    return min(k + 1, len(w))


@compiled
def add_to_b(f: Factors, k: int, w: Array, extra: Array) -> int:
    """Rotate the row into a pair's second triangle. The first one's rows can only shrink."""
    _conjugate(w)
    spill = np.zeros(len(f.L), w.dtype)
    for j in range(len(w) - 1, -1, -1):
        c, s = givens(f.L2[j, j], w[j])
        rotate(f.L2[j, : j + 1], w[: j + 1], c, s)
        rotate(f.Vh[j], extra, c, s)
        rotate(f.L[j:, j], spill[j:], np.conj(c), np.conj(s))
    return k


@compiled
def remove_from_ulv(f: Factors, k: int, p: Array, rho: Any, extra: Array) -> int:
    """Bojanczyk and Lebak's downdate: gather the row into L's corner, and shrink that."""
    gather_up(f, p, np.intp(0))
    c, s = givens(np.conj(rho), -np.conj(p[0]))
    rotate(f.Uh[0], extra, c, s)
    f.L[0, 0] *= c
    return min(k + 1, len(p))


@compiled
def remove_from_urv(f: Factors, k: int, p: Array, rho: Any, extra: Array) -> int:
    """The downdate of a QR factorisation, which mixes no large entry into a small one."""
    spill = np.zeros(len(p), p.dtype)
    for j in range(len(p) - 1, -1, -1):
        c, s = givens(np.conj(rho), -np.conj(p[j]))
        rho = np.conj(c) * rho - np.conj(s) * p[j]
        rotate(f.Vh[j], extra, c, s)
        rotate(f.L[j:, j], spill[j:], np.conj(c), np.conj(s))
    return k


@compiled
def remove_from_b(f: Factors, k: int, p: Array, rho: Any, extra: Array) -> int:
    """Shrink the corner of a pair's second triangle; the first one makes up for it."""
    gather_left(f, p, np.intp(0))
    c, s = givens(np.conj(rho), -np.conj(p[0]))
    rotate(f.Vh[0], extra, c, s)
    f.L2[0, 0] *= c
    for i in range(len(f.L)):
        f.L[i, 0] /= c
    return min(k + 1, len(p))


def settle(f: Factors, k: int, how: Deflation, order: int) -> int:
    """The rank of L's leading block of this order, after a change.

    First deflate, then take back any direction that has outgrown `tol`. The paper only deflates,
    and so misses a direction that builds up from many small rows.
    """
    k = deflate(f, k, how)
    while _promote(f, k, order, how.tol):
        k, before = deflate(f, k + 1, how), k
        if k <= before:
            break
    return k


@compiled
def _promote(f: Factors, k: int, n: int, tol: float) -> bool:
    """If the power method finds the rows from k to n above `tol`, gather that into row k."""
    L = f.L
    u, v = np.zeros(n, L.dtype), np.zeros(n, L.dtype)
    for i in range(k, n):
        v[i] = norm(L[i, : i + 1])
        u[i] = v[i] * np.cos(i * i)  # Favours the long rows, with signs that follow no pattern.
    if norm(v) <= tol:
        return False
    for _ in range(_POWER_STEPS):
        scale_vector(u, 1 / max(norm(u), 1e-300))
        scale_vector(v, 1 / max(multiply_adjoint(L, u, k, v), 1e-300))
        for i in range(k, n):
            u[i] = dot(L[i, : i + 1], v)
    if norm(u) <= tol:
        return False
    gather_up(f, u, k)
    return True


@compiled
def orthonormalise(x: Array, rows: Array, skip: int) -> float:
    """One modified Gram–Schmidt pass against all rows but one; return the length it left x."""
    for i in range(len(rows)):
        if i != skip:
            add_multiple(x, -vdot(rows[i], x), rows[i])
    length = norm(x)
    if length > 1e-30:
        scale_vector(x, 1 / length)
        return length
    return 0.0


@inner
def _conjugate(w: Array) -> None:
    for j in range(len(w)):
        w[j] = np.conj(w[j])
