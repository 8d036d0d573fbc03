"""Compiled plane rotations, and the steps that keep a factor lower triangular under them.

The rotation (c, s) is G = [[c, s], [−s̄, c̄]]. A decomposition A = U·L·Vᴴ is held as Uᴴ, L and Vᴴ,
so that whichever side of L turns, two contiguous rows of an outer factor turn with it.
"""

from typing import Any, NamedTuple

import numpy as np

from rotarray.linalg.vectors import ONE, Index, inner, size, squared
from rotarray.support.arguments import Array
from rotarray.support.compiled import compiled


class Factors(NamedTuple):
    """A = U·L·Vᴴ, changed in place. A URV decomposition is the ULV decomposition of Aᴴ.

    For a pair, A = U·L·L2·V2ᴴ and B = V·L2·V2ᴴ; otherwise L2 and V2h have no rows. An outer
    factor that is not wanted has no columns. All five are C-ordered and of one type.
    """

    Uh: Array
    L: Array
    Vh: Array
    L2: Array
    V2h: Array


def single_factors(Uh: Array, L: Array, Vh: Array) -> Factors:
    """The factors of one matrix."""
    absent = np.empty((0, 0), L.dtype)
    Uh, L, Vh = map(np.ascontiguousarray, (Uh, L, Vh))
    return Factors(Uh, L, Vh, absent, absent)


def adjoint(matrix: Array) -> Array:
    """The conjugate transpose, as a C-ordered copy."""
    result: Array = np.conjugate(matrix.T, order="C")
    return result


@inner
def givens(a: Any, b: Any) -> tuple[Any, Any]:
    """The rotation that takes (a, b) to (r, 0) with r ≥ 0."""
    largest = max(size(a), size(b))
    if largest == 0:
        return a + ONE, b
    if not 1e-15 < largest < 1e15:
        a, b = a / largest, b / largest
    inverse = ONE / np.sqrt(squared(a) + squared(b))
    return np.conj(a) * inverse, np.conj(b) * inverse


@inner
def rotate(x: Array, y: Array, c: Any, s: Any) -> None:
    """(x, y) ← G·(x, y). Two columns are multiplied by Gᴴ when given c̄ and s̄."""
    for j in range(np.uintp(len(x))):
        x[j], y[j] = c * x[j] + s * y[j], np.conj(c) * y[j] - np.conj(s) * x[j]


@inner
def _rotate_rows(M: Array, i: int, width: int, c: Any, s: Any) -> None:
    """Rows i and i + 1, up to column `width`, ← G·rows."""
    upper, lower = np.uintp(i), np.uintp(i + 1)
    for j in range(np.uintp(width)):
        x, y = M[upper, j], M[lower, j]
        M[upper, j], M[lower, j] = c * x + s * y, np.conj(c) * y - np.conj(s) * x


@inner
def _rotate_columns(L: Array, i: int, c: Any, s: Any) -> None:
    """Columns i and i + 1 of a lower triangle ← columns·Gᴴ."""
    left, right = np.uintp(i), np.uintp(i + 1)
    for j in range(left, np.uintp(len(L))):
        x, y = L[j, left], L[j, right]
        L[j, left], L[j, right] = np.conj(c) * x + np.conj(s) * y, c * y - s * x


@inner
def _chase_right(L: Array, Vh: Array, i: int, c: Any, s: Any) -> tuple[Any, Any]:
    """Turn rows i and i + 1 of L; return the column rotation that removed the fill-in."""
    _rotate_rows(L, i, i + 2, c, s)
    c, s = givens(np.conj(L[i, i]), np.conj(L[i, i + 1]))
    _rotate_columns(L, i, c, s)
    L[i, i + 1] = 0
    _rotate_rows(Vh, i, Vh.shape[1], c, s)
    return c, s


@inner
def turn_rows(f: Factors, i: int, c: Any, s: Any) -> None:
    """Turn rows i and i + 1 of L by G, and restore the triangle from the right."""
    _rotate_rows(f.Uh, i, f.Uh.shape[1], c, s)
    c, s = _chase_right(f.L, f.Vh, i, c, s)
    if len(f.L2):
        _chase_right(f.L2, f.V2h, i, c, s)


@inner
def turn_columns(f: Factors, i: int, c: Any, s: Any) -> None:
    """Turn columns i and i + 1 of L by Gᴴ, and restore the triangle from the left."""
    L = f.L
    _rotate_columns(L, i, c, s)
    _rotate_rows(f.Vh, i, f.Vh.shape[1], c, s)
    if len(f.L2):
        _chase_right(f.L2, f.V2h, i, c, s)
    c, s = givens(np.conj(L[i + 1, i + 1]), -np.conj(L[i, i + 1]))
    _rotate_rows(L, i, i + 2, c, s)
    L[i, i + 1] = 0
    _rotate_rows(f.Uh, i, f.Uh.shape[1], c, s)


@compiled
def gather_down(f: Factors, w: Array) -> None:
    """Make the left vector w of the leading block that block's last row. Overwrites w."""
    for i in range(len(w) - 1):
        c, s = givens(np.conj(w[i + 1]), -np.conj(w[i]))
        w[i], w[i + 1] = 0, np.conj(c) * w[i + 1] - np.conj(s) * w[i]
        turn_rows(f, i, c, s)


@compiled
def gather_up(f: Factors, w: Array, first: Index) -> None:
    """Gather the left vector w[first:] into row `first`; w follows the rotations."""
    for i in range(len(w) - 2, first - 1, -1):
        c, s = givens(w[i], w[i + 1])
        w[i], w[i + 1] = c * w[i] + s * w[i + 1], 0
        turn_rows(f, i, c, s)


@inner
def gather_left(f: Factors, w: Array, first: Index) -> None:
    """Gather the right vector w[first:] into column `first`; w follows the rotations."""
    for i in range(len(w) - 2, first - 1, -1):
        c, s = givens(w[i], w[i + 1])
        w[i], w[i + 1] = c * w[i] + s * w[i + 1], 0
        turn_columns(f, i, c, s)


@inner
def refine_row(f: Factors, k: int) -> None:
    """QR refinement (UTV Tools, 3.3): flip row k's off-diagonal part into its column and back.

    Not for a pair, whose second triangle allows rotations of neighbours only.
    """
    L = f.L
    for j in range(k - 1, -1, -1):
        c, s = givens(L[j, j], L[k, j])
        rotate(L[j, : k + 1], L[k, : k + 1], c, s)
        rotate(f.Uh[j], f.Uh[k], c, s)
        L[k, j] = 0
    for j in range(k):
        c, s = givens(L[j, j], L[j, k])
        rotate(L[j:, j], L[j:, k], c, s)
        rotate(f.Vh[j], f.Vh[k], np.conj(c), np.conj(s))
        L[j, k] = 0
